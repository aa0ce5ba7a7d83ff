import { unavailable } from '../failure.js';

interface Waiting<Item> {
  item: Item;
  since: number;
  resolve: () => void;
  reject: (error: unknown) => void;
}

// Callers who give up leave their items behind, so the queue needs bounds of its own.
const [mostBatchesWaiting, longestWaitMs] = [32, 10_000];

/** Lets items that arrive while a write is under way share the next one, and so one flush to disk. */
export class Batcher<Item> {
  private readonly waiting: Waiting<Item>[] = [];
  private isWriting = false;

  constructor(
    private readonly write: (items: Item[]) => Promise<void>,
    private readonly largestBatch: number,
  ) {}

  /** Settles when the write that holds the item has. */
  add(item: Item): Promise<void> {
    if (this.waiting.length >= mostBatchesWaiting * this.largestBatch) return Promise.reject(unavailable());
    return new Promise((resolve, reject) => {
      this.waiting.push({ item, since: performance.now(), resolve, reject });
      if (this.isWriting) return;
      this.isWriting = true;
      setImmediate(() => void this.writeAll());
    });
  }

  private nextBatch(): Waiting<Item>[] {
    const oldest = performance.now() - longestWaitMs;
    while (this.waiting[0] && this.waiting[0].since < oldest) this.waiting.shift()?.reject(unavailable());
    return this.waiting.splice(0, this.largestBatch);
  }

  private async writeAll(): Promise<void> {
    for (let batch = this.nextBatch(); batch.length > 0; batch = this.nextBatch()) {
      try {
        await this.write(batch.map(({ item }) => item));
        for (const { resolve } of batch) resolve();
      } catch (error) {
        for (const { reject } of batch) reject(error);
      }
    }
    this.isWriting = false;
  }
}
