// Loaded before a server by tuning.js, to turn off the one thing that WITHOUT names.
import { RouterExecutionContext } from '@nestjs/core/router/router-execution-context.js';
import { Database } from '#api/platform/database/database.js';

if (process.env.WITHOUT === 'nest-patch') {
  const { settleHandlerStreams: original } = RouterExecutionContext.prototype;
  Object.defineProperty(RouterExecutionContext.prototype, 'settleHandlerStreams', {
    get: () => original,
    set() {},
  });
}

if (process.env.WITHOUT === 'group-commit') {
  Database.prototype.groupTransaction = function (_topic, work) {
    return this.transaction(work);
  };
}
