import { Catch, HttpException, Injectable, Logger } from '@nestjs/common';
import type { ArgumentsHost, ExceptionFilter } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Failure, Forbidden, internal, notFound } from '../failure.js';
import { limits } from '../limits.js';

export interface FailureFormat {
  appliesTo(path: string): boolean;
  contentType: string;
  body(failure: Failure): object;
}

const plainFormat: FailureFormat = {
  appliesTo: () => true,
  contentType: 'application/json; charset=utf-8',
  body: ({ faults }) => ({
    errors: faults.slice(0, limits.faultsInReply).map(({ issueType, ...fault }) => fault),
  }),
};

/** This is the one place where anything thrown becomes a reply. */
@Catch()
@Injectable()
export class FailureFilter implements ExceptionFilter {
  private readonly logger = new Logger(FailureFilter.name);
  private readonly formats: FailureFormat[] = [];
  private readonly refusalListeners: ((refusal: Forbidden, request: FastifyRequest) => Promise<void>)[] = [];

  addFormat(format: FailureFormat): void {
    this.formats.push(format);
  }

  /** The reply waits for the listener. If the listener fails, the caller gets that failure in place of the 403. */
  onRefusal(listener: (refusal: Forbidden, request: FastifyRequest) => Promise<void>): void {
    this.refusalListeners.push(listener);
  }

  catch(error: unknown, host: ArgumentsHost): Promise<void> {
    const http = host.switchToHttp();
    return this.answer(error, http.getRequest(), http.getResponse());
  }

  async answer(error: unknown, request: FastifyRequest, reply: FastifyReply): Promise<void> {
    const failure = await this.settle(error, request);
    if (reply.raw.headersSent) return void reply.raw.destroy();

    const format = this.formats.find((candidate) => candidate.appliesTo(request.url)) ?? plainFormat;
    void reply
      .status(failure.status)
      .removeHeader('content-disposition')
      // Closing on a client that is still sending would show it a reset instead of the 413.
      .removeHeader('connection')
      .headers({ ...failure.headers, 'x-request-id': request.id, 'content-type': format.contentType })
      .send(JSON.stringify(format.body(failure)));
  }

  /** Logs or audits what was thrown, and gives the failure to show the caller. */
  async settle(error: unknown, request: FastifyRequest): Promise<Failure> {
    let failure = asFailure(error);
    try {
      if (failure instanceof Forbidden)
        for (const listener of this.refusalListeners) await listener(failure, request);
    } catch (listenerError) {
      failure = asFailure(listenerError);
    }
    if (failure.cause !== undefined)
      this.logger.error('Request failed', { requestId: request.id, error: failure.cause });
    return failure;
  }
}

function asFailure(error: unknown): Failure {
  if (error instanceof Failure) return error;
  if (!(error instanceof Error)) return internal(error);

  const { statusCode = 500 } = error as { statusCode?: number };
  const status = error instanceof HttpException ? error.getStatus() : statusCode;
  if (status === 404) return notFound('There is no such route. /docs lists them.');
  if (status === 413) return new Failure(413, `The body is larger than ${limits.bodyBytes / 2 ** 20} MB.`);
  return status >= 400 && status < 500 ? new Failure(status, error.message) : internal(error);
}
