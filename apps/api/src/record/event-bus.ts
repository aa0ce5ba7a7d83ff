export type EventClass<E> = new (...parts: never[]) => E;

/**
 * The order in which the modules hear of one event. The board is settled first, because an alert is worded from it.
 * FHIR comes last, since it only shows what the others have decided.
 */
const listenerOrder = ['wards', 'alerts', 'fhir'] as const;
type ListeningModule = (typeof listenerOrder)[number];

interface Listener<Work> {
  module: ListeningModule;
  handle: (event: never, work: Work) => Promise<void>;
}

/**
 * Tells the modules above the record what has happened in it. Listeners run in turn, inside the publisher's
 * transaction, so either all of a change and its consequences is committed or none is. They give nothing back.
 */
export class EventBus<Work> {
  private readonly listeners = new Map<unknown, Listener<Work>[]>();

  on<E extends object>(
    type: EventClass<E>,
    module: ListeningModule,
    handle: (event: E, work: Work) => Promise<void>,
  ): void {
    const others = this.listeners.get(type) ?? [];
    // Two listeners of one module would run in the order that Nest happened to construct them in.
    if (others.some((other) => other.module === module))
      throw new TypeError(`${module} already listens to ${type.name}`);
    const rankOf = (listener: Listener<Work>): number => listenerOrder.indexOf(listener.module);
    this.listeners.set(
      type,
      [...others, { module, handle }].sort((a, b) => rankOf(a) - rankOf(b)),
    );
  }

  async publish(event: object, work: Work): Promise<void> {
    for (const { handle } of this.listeners.get(event.constructor) ?? []) await handle(event as never, work);
  }
}
