/** Something that runs SQL: the pool, or one connection. */
export interface Sql {
  query<Row>(text: string, values?: unknown[]): Promise<Row[]>;
}

/** Collects the values of a statement that is put together from parts. */
export interface Binder {
  /** Gives the placeholder to write in the statement. */
  add(value: unknown): string;
}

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
