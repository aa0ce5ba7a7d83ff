import { applyDecorators, createParamDecorator } from '@nestjs/common';
import type { ExecutionContext } from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import { ApiBearerAuth, ApiExtension } from '@nestjs/swagger';
import { ApiErrors } from '../platform/http/error-reply.js';
import type { NamedRequest } from '../platform/http/http-server.js';
import type { Actor, Role } from './actor.js';
import type { Caller } from './caller.js';

/** A request that the guard has let in. */
export type AdmittedRequest = NamedRequest & { caller: Caller; actor: Actor };

export const AllowedRoles = Reflector.createDecorator<readonly Role[]>();

/** Opens a route to these roles. A route without it is closed. */
export const Roles = (...allowed: Role[]): MethodDecorator & ClassDecorator =>
  applyDecorators(
    AllowedRoles(allowed),
    ApiBearerAuth(),
    ApiExtension('x-roles', allowed),
    ApiErrors(401, 403, 429, 500, 503),
  );

export const CurrentActor = createParamDecorator(
  (_: unknown, context: ExecutionContext): Actor =>
    context.switchToHttp().getRequest<AdmittedRequest>().actor,
);
