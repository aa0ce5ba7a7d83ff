import type { LoggerService } from '@nestjs/common';
import { pino } from 'pino';
import type { Level, Logger } from 'pino';
import { standardOutput } from './log-output.js';
import type { LogOutput } from './log-output.js';
import type { Settings } from './settings.js';

type Fields = Record<string, unknown>;

/** These report each module and route as it loads, and a failed start, which the command explains better. */
const nestsStartup = new Set<unknown>([
  'ExceptionHandler',
  'InstanceLoader',
  'NestApplication',
  'NestFactory',
  'RouterExplorer',
  'RoutesResolver',
]);

/**
 * Writes what Nest's `Logger` is given as JSON lines. Call it with a fixed message and an object of fields, as in
 * `logger.error('Request failed', { error, requestId })`, and never with anything that a caller sent.
 */
export class JsonLogger implements LoggerService {
  private readonly logger: Logger;

  constructor({ env }: Settings, output: LogOutput = standardOutput) {
    this.logger = pino(
      {
        level: env.LOG_LEVEL,
        timestamp: pino.stdTimeFunctions.isoTime,
        formatters: { level: (level) => ({ level }) },
        serializers: { error: withoutData },
      },
      output,
    );
    output.onRecovery = (lines) => this.warn('Log lines were dropped', { lines });
  }

  log(message: unknown, ...details: unknown[]): void {
    this.write('info', message, details);
  }

  warn(message: unknown, ...details: unknown[]): void {
    this.write('warn', message, details);
  }

  error(message: unknown, ...details: unknown[]): void {
    // Vaka's own calls have fields. Nest passes an error or its message, which may quote a patient's data.
    if (typeof message === 'string' && isFields(details[0])) this.write('error', message, details);
    else
      this.write('error', 'An error was reported', [{ error: details.find(isError) ?? message }, ...details]);
  }

  /** Nest's `Logger` adds the name that it was made with as the last detail. */
  private write(level: Level, message: unknown, details: unknown[]): void {
    if (nestsStartup.has(details.at(-1))) return;
    this.logger[level](isFields(details[0]) ? details[0] : {}, typeof message === 'string' ? message : '');
  }
}

const isError = (value: unknown): value is Error => value instanceof Error;

const isFields = (value: unknown): value is Fields => typeof value === 'object' && !!value && !isError(value);

/** An error's message may quote a patient's data, as the database's do. Its kind and place cannot. */
function withoutData(error: unknown): object {
  if (!isError(error)) return { kind: typeof error };
  const { code, routine, table, constraint } = error as Error & Fields;
  const frames = error.stack?.split('\n').slice(error.message.split('\n').length);
  return {
    kind: error.constructor.name,
    code,
    routine,
    table,
    constraint,
    stack: frames?.map((frame) => frame.trim()).filter((frame) => frame.startsWith('at ')),
    cause: error.cause === undefined ? undefined : withoutData(error.cause),
  };
}
