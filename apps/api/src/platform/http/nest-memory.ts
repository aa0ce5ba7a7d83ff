import { RouterExecutionContext } from '@nestjs/core/router/router-execution-context.js';

/**
 * Replaces one private method of Nest 12.7 with a method that does nothing.
 *
 * The method puts a callback for every request in a WeakMap, so that Nest can close a stream that a handler
 * returns after an interceptor has already answered. Vaka has no interceptors, so no stream is ever late.
 * V8's quick collection of young objects cannot free those entries, which keeps every request in memory
 * until a full collection. Under load, that costs 100 MB and a tenth of the time.
 */
export function turnOffLateStreamTracking(): void {
  Object.assign(RouterExecutionContext.prototype, { settleHandlerStreams: () => undefined });
}
