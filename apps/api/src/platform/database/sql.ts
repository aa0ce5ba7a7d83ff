/** Something that runs SQL: the pool, or one connection. */
export interface Sql {
  query<Row>(text: string, values?: unknown[]): Promise<Row[]>;
}

/** Collects the values of a statement that is put together from parts. */
export interface Binder {
  /** Gives the placeholder to write in the statement. */
  add(value: unknown): string;
}

/**
 * SQL for a list whose length the planner does not see. Otherwise a short list makes it plan a prepared statement
 * anew each time, which takes ten times as long as running one that has the access policy's conditions.
 */
export const opaqueList = (placeholder: string, type: 'uuid' | 'text'): string =>
  `(SELECT ${placeholder}::${type}[])::${type}[]`;

/** For plain SQL, whose placeholders are numbered. */
export class Bindings implements Binder {
  readonly values: unknown[] = [];

  add(value: unknown): string {
    return `$${this.values.push(value)}`;
  }
}

/** For TypeORM's query builder, whose placeholders have names that must be unique within a statement. */
export class NamedBindings implements Binder {
  private static count = 0;
  readonly parameters: Record<string, unknown> = {};

  add(value: unknown): string {
    const name = `bound${NamedBindings.count++ % 1000}`;
    this.parameters[name] = value;
    return `:${name}`;
  }
}
