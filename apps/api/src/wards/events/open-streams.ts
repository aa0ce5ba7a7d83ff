import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Problem } from '../../platform/health/problem.js';
import type { EventStream } from './event-stream.js';
import type { NumberedEvent } from './event.repository.js';

/** Beating 10,000 streams in one go would hold up deliveries and requests. */
const beatsInTurn = 50;

interface Audience {
  careProvider: string;
  ids: string[];
  streams: Set<EventStream>;
}

/** The streams of this process by audience, so that an event is matched once for each ward and not for each screen. */
export class OpenStreams {
  size = 0;
  private readonly audiences = new Map<string, Audience>();

  /** Gives the way to remove it. */
  add(stream: EventStream): () => void {
    const [{ careProvider }, ids] = [stream.listener.clinician, stream.listener.view.audience];
    const key = [careProvider, ...ids].join('\0');
    const audience = this.audiences.get(key) ?? { careProvider, ids, streams: new Set() };
    this.audiences.set(key, audience);
    audience.streams.add(stream);
    this.size++;
    return () => {
      if (!audience.streams.delete(stream)) return;
      this.size--;
      if (audience.streams.size === 0) this.audiences.delete(key);
    };
  }

  offer(events: NumberedEvent[]): void {
    for (const { careProvider, ids, streams } of this.audiences.values()) {
      const own = events.filter(
        (event) => event.careProvider === careProvider && ids.every((id) => event.audience.includes(id)),
      );
      if (own.length > 0) for (const stream of streams) stream.offer(own);
    }
  }

  async beat(problems: Problem[]): Promise<void> {
    for (const [index, stream] of this.all().entries()) {
      if (index % beatsInTurn === 0) await nextTurn();
      stream.beat(problems);
    }
  }

  end(): void {
    for (const stream of this.all()) stream.end();
  }

  private all(): EventStream[] {
    return [...this.audiences.values()].flatMap(({ streams }) => [...streams]);
  }
}
