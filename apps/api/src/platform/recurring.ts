import type { Log } from './log.js';

/** Background work that runs at an interval, or sooner when woken, and never twice at once. */
export class Recurring {
  private timer?: NodeJS.Timeout;
  private running?: Promise<void>;
  private isDue = false;
  private isFailing = false;

  constructor(
    private readonly name: string,
    private readonly log: Log,
    private readonly work: () => Promise<unknown>,
  ) {}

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
      try {
        await this.work();
        if (this.isFailing) this.log.info(`${this.name} works again`);
        this.isFailing = false;
      } catch (error) {
        if (!this.isFailing) this.log.error(`${this.name} failed and will be retried`, error);
        this.isFailing = true;
      }
    }
    this.running = undefined;
  }
}
