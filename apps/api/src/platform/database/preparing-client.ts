import pg from 'pg';

/** A search can be put together in endless ways, and each prepared statement takes memory on every connection. */
const mostStatements = 500;
const names = new Map<string, string>();

/**
 * A connection that prepares each statement with parameters, so that PostgreSQL parses and plans it only once.
 * The driver does that for a statement with a name, and TypeORM never gives one.
 */
export class PreparingClient extends pg.Client {
  // The driver's overloads cannot be restated in one signature, and all but the first form pass through unchanged.
  override query(...args: unknown[]): never {
    const [text, values] = args;
    if (typeof text === 'string' && Array.isArray(values)) args[0] = { text, name: nameOf(text) };
    this.sendTogether();
    return super.query(...(args as [string])) as never;
  }

  /** Statements that are awaited together leave in one packet. Waking PostgreSQL costs more than most of them do. */
  private sendTogether(): void {
    const { stream } = this.connection;
    if (stream.writableCorked) return;
    stream.cork();
    process.nextTick(() => stream.uncork());
  }
}

function nameOf(text: string): string | undefined {
  if (!names.has(text) && names.size < mostStatements) names.set(text, `vaka_${names.size}`);
  return names.get(text);
}
