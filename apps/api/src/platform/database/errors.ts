import pg from 'pg';
import { QueryFailedError, QueryRunnerAlreadyReleasedError } from 'typeorm';
import { unavailable } from '../failure.js';

/** PostgreSQL's five-character code, wherever in a chain of causes it is. */
export function sqlStateOf(error: unknown): string | undefined {
  if (error instanceof pg.DatabaseError) return error.code;
  if (error instanceof QueryFailedError) return sqlStateOf(error.driverError);
  return error instanceof Error ? sqlStateOf(error.cause) : undefined;
}

/** No answer at all; or a lost connection, exhausted resources, a shutdown, an I/O fault or a standby. */
function isOutage(driverError: Error): boolean {
  if (driverError instanceof TypeError || driverError instanceof RangeError) return false;
  return /^(08|53|57|58|25006|25P03|$)/.test(sqlStateOf(driverError) ?? '');
}

/**
 * Makes an outage a 503. Of any other failed statement it gives the driver's error, because TypeORM's holds the
 * statement's parameters, which are patient data and must reach no log.
 */
export function translated(error: unknown): unknown {
  // TypeORM releases a connection that breaks between two statements.
  if (error instanceof QueryRunnerAlreadyReleasedError) return unavailable(error);
  if (!(error instanceof QueryFailedError)) return error;
  // Only TypeORM's stack shows which of Vaka's functions ran the statement.
  const cause = Object.assign(error.driverError as Error, { stack: error.stack });
  return isOutage(cause) ? unavailable(cause) : cause;
}
