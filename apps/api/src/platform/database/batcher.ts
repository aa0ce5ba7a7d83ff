interface Waiting<Item> {
  item: Item;
  resolve: () => void;
  reject: (error: unknown) => void;
}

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
    return new Promise((resolve, reject) => {
      this.waiting.push({ item, resolve, reject });
      if (this.isWriting) return;
      this.isWriting = true;
      setImmediate(() => void this.writeAll());
    });
  }

  private async writeAll(): Promise<void> {
    while (this.waiting.length > 0) {
      const batch = this.waiting.splice(0, this.largestBatch);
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
