// Refuses at once what would otherwise wait in a growing queue, or fill the memory.
import { Transform } from 'node:stream';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { unavailable } from '../failure.js';
import { limits } from '../limits.js';

const streaming = Symbol('streaming');
const smallBodyBytes = 64 * 1024;

/** A stream stays open for hours, and no longer counts as a request under way. */
export function becomeStream(reply: FastifyReply): FastifyReply {
  reply.raw.emit(streaming);
  return reply;
}

/** Calls back once. A reply that is queued behind another on its connection is not told when that closes. */
function whenOver(reply: FastifyReply, callBack: () => void): void {
  const queuedOn = reply.raw.socket ? undefined : reply.request.raw.socket;
  const release = (): void => {
    reply.raw.off('close', release).off(streaming, release);
    queuedOn?.off('close', release);
    callBack();
  };
  reply.raw.on('close', release).on(streaming, release);
  queuedOn?.setMaxListeners(0).on('close', release);
}

export function limitRequestsUnderWay(fastify: FastifyInstance, most: number): void {
  let underWay = 0;
  fastify.addHook('onRequest', (request, reply, done) => {
    if (underWay >= most && !request.url.startsWith('/health/')) throw unavailable();
    underWay++;
    whenOver(reply, () => underWay--);
    done();
  });
}

/** Only a body that has itself grown large is counted and refused, so uploads cannot keep out a set of vital signs. */
export function limitBytesUnderWay(fastify: FastifyInstance): void {
  let underWay = 0;
  fastify.addHook('preParsing', ({ headers }, reply, body, done) => {
    if (!headers['transfer-encoding'] && !(Number(headers['content-length']) > smallBodyBytes)) {
      done(null, body);
      return;
    }
    let own = 0;
    const counted = new Transform({
      transform(chunk: Buffer, _, next): void {
        own += chunk.length;
        underWay += chunk.length;
        next(own > smallBodyBytes && underWay > limits.bytesUnderWay ? unavailable() : null, chunk);
      },
    });
    // The parser stops listening once it has refused a body.
    counted.on('error', () => undefined);
    whenOver(reply, () => {
      underWay -= own;
      counted.destroy();
      body.unpipe().resume();
    });
    done(null, body.pipe(counted));
  });
}
