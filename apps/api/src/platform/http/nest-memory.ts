import { RouterExecutionContext } from '@nestjs/core/router/router-execution-context.js';

/**
 * Nest 12.7 files a closure over every request in a WeakMap, to close a stream that arrives after an
 * interceptor has given up. V8's young collector cannot free such an entry, so each request ends up in
 * the old generation: 100 MB more under load, and a tenth of the time. Vaka has no interceptors.
 */
export function letRequestsDieYoung(): void {
  Object.assign(RouterExecutionContext.prototype, { settleHandlerStreams: () => undefined });
}
