import { RouterExecutionContext } from '@nestjs/core/router/router-execution-context.js';

/**
 * The one place where Vaka changes Nest. Nest 12.7 keeps a closure over each request in a WeakMap, so that it can
 * close a stream which a handler returns after an interceptor has already answered. Vaka has no interceptors,
 * and those entries keep every request alive until a full garbage collection.
 *
 * `npm run bench -- tuning nest` measures the cost in memory and CPU time, and test/nest-patch.test.ts
 * fails once the patch is no longer needed or no longer safe.
 */
export function turnOffLateStreamTracking(): void {
  Object.assign(RouterExecutionContext.prototype, { settleHandlerStreams: () => undefined });
}
