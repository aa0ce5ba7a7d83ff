import { createParamDecorator } from '@nestjs/common';
import type { ExecutionContext } from '@nestjs/common';
import { ApiHeader } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import Negotiator from 'negotiator';
import { languages } from '#scoring';
import type { Language } from '#scoring';

/** Gives the language that `Accept-Language` prefers, or English if it names none that Vaka has. */
export const PreferredLanguage = createParamDecorator((_: unknown, context: ExecutionContext): Language => {
  const request = context.switchToHttp().getRequest<FastifyRequest>();
  if (!request.headers['accept-language']) return 'en';
  return (new Negotiator(request).language([...languages]) as Language | undefined) ?? 'en';
});

export const ApiLanguage = (): MethodDecorator =>
  ApiHeader({ name: 'Accept-Language', required: false, description: '`sv` gives advice in Swedish.' });
