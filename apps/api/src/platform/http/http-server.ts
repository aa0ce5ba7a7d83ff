import { randomUUID } from 'node:crypto';
import { Logger } from '@nestjs/common';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import type { FastifyError, FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { limits } from '../limits.js';
import { Metrics } from '../metrics.js';
import { Settings } from '../settings.js';
import { FailureFilter } from './failure-filter.js';
import { limitBytesUnderWay, limitRequestsUnderWay } from './overload.js';
import { RequestBody } from './request-body.js';
import { RequestValidation } from './request-validation.js';

/** A request whose route is a wildcard may name its real pattern, for the log and the metrics. */
export type NamedRequest = FastifyRequest & { routeName?: string };

export function createAdapter(): FastifyAdapter {
  return new FastifyAdapter({
    bodyLimit: limits.bodyBytes,
    requestTimeout: 30_000,
    genReqId: () => randomUUID(),
    return503OnClosing: false,
    skipMiddie: true,
    routerOptions: { ignoreTrailingSlash: true, maxParamLength: 1000 },
    // A URL that cannot be decoded is answered like every other fault.
    frameworkErrors: (error: FastifyError, request: FastifyRequest, reply: FastifyReply): unknown =>
      request.server.errorHandler(error, request, reply),
  });
}

/** Sets up what every request passes through, whichever route it is for. */
export function setUpHttp(app: NestFastifyApplication): void {
  const { env } = app.get(Settings);
  const fastify = app.getHttpAdapter().getInstance();

  app.useGlobalFilters(app.get(FailureFilter));
  app.useGlobalPipes(app.get(RequestValidation));

  // Bodies are kept as bytes, so that a caller whom the guard refuses costs no parsing.
  fastify.removeAllContentTypeParsers();
  fastify.addContentTypeParser('*', { parseAs: 'buffer' }, (request, bytes: Buffer, done) => {
    done(null, new RequestBody(bytes, request.headers['content-type'] ?? ''));
  });

  if (env.CORS_ORIGINS.length > 0) {
    app.enableCors({
      origin: env.CORS_ORIGINS,
      methods: ['GET', 'POST', 'PUT', 'PATCH'],
      exposedHeaders: ['Content-Location', 'ETag', 'Location', 'Retry-After', 'X-Request-Id'],
    });
  }
  identifyAndLog(fastify, app.get(Metrics));
  limitRequestsUnderWay(fastify, env.MAX_CONCURRENT_REQUESTS);
  limitBytesUnderWay(fastify);
}

function identifyAndLog(fastify: FastifyInstance, metrics: Metrics): void {
  const logger = new Logger('Http');
  fastify.addHook('onRequest', (request, reply, done) => {
    void reply.headers({
      'x-request-id': request.id,
      'cache-control': 'no-store',
      'x-content-type-options': 'nosniff',
    });
    done();
  });
  fastify.addHook('onResponse', (request, reply, done) => {
    // The log gets the route's pattern, since a URL may hold an identity number.
    const { id: requestId, method, routeOptions } = request;
    const { statusCode: status, elapsedTime: ms } = reply;
    const route = (request as NamedRequest).routeName ?? routeOptions.url;
    logger.log('Request', { requestId, method, route, status, ms: Math.round(ms) });
    metrics.countRequest(method, route, status, ms);
    done();
  });
}

/** Stops listening, and gives the requests under way time to finish. */
export async function drain(fastify: FastifyInstance): Promise<void> {
  const closingIdle = setInterval(() => fastify.server.closeIdleConnections(), 50);
  const deadline = setTimeout(() => fastify.server.closeAllConnections(), 25_000);
  await fastify.close();
  clearInterval(closingIdle);
  clearTimeout(deadline);
}
