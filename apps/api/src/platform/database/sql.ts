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
export function run<Row>(client: pg.ClientBase, text: string, values?: unknown[]): Promise<Row[]> {
  if (values && !statementNames.has(text) && statementNames.size < mostPreparedStatements) {
    statementNames.set(text, `vaka_${statementNames.size}`);
  }
  sendTogether(client);
  return new Promise((resolve, reject) => {
    const query = new pg.Query(text, values?.map(asLiteral), (error, result) => {
      if (error) reject(isOutage(error) ? unavailable(error) : error);
      else resolve(result.rows as Row[]);
    });
    // Given as a config object, the name would cost a slow copy of that object.
    client.query(Object.assign(query, { name: statementNames.get(text) }));
  });
}

const isPlainText = (item: unknown): boolean => typeof item === 'string' && !/["\\]/.test(item);

/** The driver escapes a list item by item, and ids need none of that. */
function asLiteral(value: unknown): unknown {
  return Array.isArray(value) && value.length > 0 && value.every(isPlainText)
    ? `{"${value.join('","')}"}`
    : value;
}

/** Statements given in one turn leave in one packet. Waking PostgreSQL costs more than most of them do. */
function sendTogether(client: pg.ClientBase): void {
  const { stream } = (client as pg.Client).connection;
  if (stream.writableCorked) return;
  stream.cork();
  process.nextTick(() => stream.uncork());
}

export function sqlStateOf(error: unknown): string | undefined {
  if (error instanceof pg.DatabaseError) return error.code;
  return error instanceof Error ? sqlStateOf(error.cause) : undefined;
}

/** No answer at all; or a lost connection, exhausted resources, a shutdown, an I/O fault or a standby. */
export function isOutage(error: unknown): boolean {
  if (error instanceof TypeError || error instanceof RangeError) return false;
  return /^(08|53|57|58|25006|25P03|$)/.test(sqlStateOf(error) ?? '');
}
