export type EventClass<E> = new (...parts: never[]) => E;

/**
 * Tells the modules above the record what has happened in it. Listeners run in turn, inside the publisher's
 * transaction, so either all of a change and its consequences is committed or none is.
 */
export class EventBus<Work> {
  private readonly listeners = new Map<unknown, ((event: never, work: Work) => Promise<void>)[]>();

  on<E extends object>(type: EventClass<E>, listener: (event: E, work: Work) => Promise<void>): void {
    this.listeners.set(type, [...(this.listeners.get(type) ?? []), listener]);
  }

  async publish(event: object, work: Work): Promise<void> {
    for (const listener of this.listeners.get(event.constructor) ?? []) await listener(event as never, work);
  }
}
