import { Injectable, Logger } from '@nestjs/common';
import type { ExecutionContext } from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import { AuthGuard } from '@nestjs/passport';
import { LRUCache } from 'lru-cache';
import { Clock } from '../platform/clock.js';
import { Failure, unauthenticated } from '../platform/failure.js';
import { Public } from '../platform/http/public.js';
import type { Caller } from './caller.js';
import { expired, InvalidToken } from './invalid-token.js';
import { RateLimit } from './rate-limit.js';
import { AllowedRoles } from './roles.js';
import type { AdmittedRequest } from './roles.js';

/** Guards every route: a genuine token, within its rate, with one of the route's roles. */
@Injectable()
export class AccessGuard extends AuthGuard('jwt') {
  private readonly logger = new Logger(AccessGuard.name);
  /** A signature costs as much as the rest of a request, so a token is checked once a minute. */
  private readonly verified = new LRUCache<string, Caller>({ max: 5000, ttl: 60_000 });

  constructor(
    private readonly reflector: Reflector,
    private readonly rateLimit: RateLimit,
    private readonly clock: Clock,
  ) {
    super();
  }

  override async canActivate(context: ExecutionContext): Promise<boolean> {
    const route = context.getHandler();
    if (this.reflector.get<true | undefined>(Public, route)) return true;

    const request = context.switchToHttp().getRequest<AdmittedRequest>();
    const authorization = request.headers.authorization ?? '';
    const caller = this.verified.get(authorization) ?? (await this.verify(context, authorization));
    if (caller.expiresAt <= this.clock.now()) throw this.logged(expired(caller.expiresAt), context);

    request.caller = caller;
    await this.rateLimit.count(caller.subject);
    const allowed = this.reflector.getAllAndOverride(AllowedRoles, [route, context.getClass()]) as
      Parameters<Caller['actAs']>[0] | undefined;
    request.actor = caller.actAs(allowed ?? [], request.id);
    return true;
  }

  override handleRequest<T>(
    error: unknown,
    caller: T | false,
    reason: unknown,
    context: ExecutionContext,
  ): T {
    if (caller) return caller;
    const cause = error ?? reason;
    if (cause instanceof InvalidToken) throw this.logged(cause, context);
    if (cause instanceof Failure || error) throw cause;

    const { id: requestId } = context.switchToHttp().getRequest<AdmittedRequest>();
    this.logger.log('A request had no bearer token', { requestId });
    throw unauthenticated();
  }

  private logged(refusal: InvalidToken, context: ExecutionContext): InvalidToken {
    const { id: requestId } = context.switchToHttp().getRequest<AdmittedRequest>();
    this.logger.warn('A token was refused', { requestId, cause: refusal.reason });
    return refusal;
  }

  private async verify(context: ExecutionContext, authorization: string): Promise<Caller> {
    await super.canActivate(context);
    const { user } = context.switchToHttp().getRequest<{ user: Caller }>();
    this.verified.set(authorization, user);
    return user;
  }
}
