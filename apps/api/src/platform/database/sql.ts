import pg from 'pg';
import { unavailable } from '../failure.js';

/** Something that runs SQL: the pool, or one transaction. */
export interface Sql {
  query<Row>(text: string, values?: unknown[]): Promise<Row[]>;
}

/** Collects the values of a statement that is put together from parts. */
export class Bindings {
  readonly values: unknown[] = [];

  /** Gives the placeholder to write in the statement. */
  add(value: unknown): string {
    return `$${this.values.push(value)}`;
  }
}

const mostPreparedStatements = 300;
const statementNames = new Map<string, string>();

/** Runs a statement, which each connection parses and plans only once. */
export async function run<Row>(client: pg.ClientBase, text: string, values?: unknown[]): Promise<Row[]> {
  if (values && !statementNames.has(text) && statementNames.size < mostPreparedStatements) {
    statementNames.set(text, `vaka_${statementNames.size}`);
  }
  try {
    const { rows } = await client.query({ name: statementNames.get(text), text, values });
    return rows as Row[];
  } catch (error) {
    throw isOutage(error) ? unavailable(error) : error;
  }
}

export function sqlStateOf(error: unknown): string | undefined {
  if (error instanceof pg.DatabaseError) return error.code;
  return error instanceof Error ? sqlStateOf(error.cause) : undefined;
}

/** No answer at all; or a lost connection, exhausted resources, a shutdown, an I/O fault or a standby. */
function isOutage(error: unknown): boolean {
  if (error instanceof TypeError || error instanceof RangeError) return false;
  return /^(08|53|57|58|25006|25P03|$)/.test(sqlStateOf(error) ?? '');
}
