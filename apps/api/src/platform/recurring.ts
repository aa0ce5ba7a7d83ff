/** Work that runs at an interval, or sooner when woken, and never twice at once. The work must not reject. */
export class Recurring {
  private timer?: NodeJS.Timeout;
  private running?: Promise<void>;
  private isDue = false;

  constructor(private readonly work: () => Promise<void>) {}

  start(intervalMs: number): void {
    this.timer = setInterval(() => this.wake(), intervalMs);
    this.wake();
  }

  wake(): void {
    if (!this.timer) return;
    this.isDue = true;
    this.running ??= this.runWhileDue();
  }

  async stop(): Promise<void> {
    clearInterval(this.timer);
    this.timer = undefined;
    await this.running;
  }

  private async runWhileDue(): Promise<void> {
    while (this.isDue) {
      this.isDue = false;
      await this.work();
    }
    this.running = undefined;
  }
}
