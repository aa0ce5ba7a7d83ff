import { setTimeout as sleep } from 'node:timers/promises';
import type { LoggerService } from '@nestjs/common';
import { SetupError } from '../platform/setup-error.js';
import { WorkerProcess } from './worker-process.js';

const [shortestPauseMs, longestPauseMs] = [250, 30_000];
/** A worker that lived this long was in no crash loop. */
const healthyAfterMs = 60_000;

/** Keeps a number of workers running. */
export class Supervisor {
  private readonly workers: WorkerProcess[] = [];
  private readonly stopping = new AbortController();

  constructor(
    private readonly count: number,
    private readonly logger: LoggerService,
  ) {}

  get serving(): WorkerProcess[] {
    return this.workers.filter(({ isServing }) => isServing);
  }

  /** Gives the address that they share once all listen. They start as replicas do, taking turns at what must be done once. */
  async start(): Promise<string> {
    while (this.workers.length < this.count) this.workers.push(new WorkerProcess());
    const [url = ''] = await Promise.all(this.workers.map(({ started }) => started));
    return url;
  }

  /** Replaces those that end. Rejects when none is left, since the ports close with the last. */
  async watch(): Promise<void> {
    await Promise.all(this.workers.map((worker, place) => this.keepFilled(place, worker)));
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    const { serving } = this;
    await Promise.all(this.workers.map((worker) => worker.stop()));
    const fault = (await Promise.all(serving.map(({ ended }) => ended))).find(Boolean);
    if (fault) throw new SetupError(fault);
  }

  private async keepFilled(place: number, first: WorkerProcess): Promise<void> {
    const { signal } = this.stopping;
    let [worker, pauseMs] = [first, shortestPauseMs];
    for (;;) {
      const since = performance.now();
      const cause = await worker.ended;
      if (signal.aborted) return;
      if (this.serving.length === 0) throw new SetupError(`No worker is left. ${cause ?? ''}`.trim());

      if (performance.now() - since > healthyAfterMs) pauseMs = shortestPauseMs;
      this.logger.warn('A worker ended and will be replaced', { worker: worker.pid, cause, pauseMs });
      const hasWaited = await sleep(pauseMs, true, { signal }).catch(() => false);
      if (!hasWaited) return;
      worker = this.workers[place] = new WorkerProcess();
      pauseMs = Math.min(2 * pauseMs, longestPauseMs);
    }
  }
}
