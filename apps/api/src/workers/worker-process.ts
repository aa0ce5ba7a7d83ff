import cluster from 'node:cluster';
import type { Worker } from 'node:cluster';
import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import type { MetricValues, ToPrimary, ToWorker } from '../platform/cluster.js';
import { standardError, standardOutput } from '../platform/log-output.js';
import type { LogOutput } from '../platform/log-output.js';
import { SetupError } from '../platform/setup-error.js';

/** Longer than a server gives its requests to finish. */
const stopWithinMs = 40_000;
/** Shorter than Prometheus waits by default. */
const reportWithinMs = 5000;

/** One worker, as the primary sees it. It runs the same command again. */
export class WorkerProcess {
  /** Gives the address that it listens on, or rejects with the reason why it never did. */
  readonly started: Promise<string>;
  /** Gives what went wrong, or nothing if it ended in good order. */
  readonly ended: Promise<string | undefined>;
  isServing = false;
  private readonly worker: Worker;
  private metricsAsked?: Promise<MetricValues | undefined>;

  constructor() {
    // A worker that inherited standard error would make its pipe blocking, for this process too.
    // As JSON, a metric that is NaN would arrive as null.
    cluster.setupPrimary({ stdio: ['ignore', 'pipe', 'pipe', 'ipc'], serialization: 'advanced' });
    this.worker = cluster.fork();
    const child = this.worker.process;
    if (child.stdout) copyWholeLines(child.stdout, standardOutput);
    if (child.stderr) copyWholeLines(child.stderr, standardError);

    let fault: string | undefined;
    // A message to a worker that has just died fails, and its end is reported anyway.
    this.worker.on('error', () => undefined);
    void this.next('failed').then(({ reason }) => (fault = reason));
    this.ended = new Promise((resolve) => {
      child.once('close', (status, signal) => {
        this.isServing = false;
        if (status !== 0) fault ??= `A worker ended with ${signal ?? `status ${String(status)}`}.`;
        resolve(fault);
      });
    });
    this.started = new Promise((resolve, reject) => {
      void this.next('started').then(({ url }) => {
        this.isServing = true;
        resolve(url);
      });
      void this.ended.then(() => reject(new SetupError(fault ?? 'A worker ended before it had started.')));
    });
    // Nobody waits for a replacement to start, and `ended` gives the same reason.
    this.started.catch(() => undefined);
  }

  get pid(): number | undefined {
    return this.worker.process.pid;
  }

  /** Lets it finish its requests, and kills it only if it hangs. */
  async stop(): Promise<string | undefined> {
    const tell = (): void => this.send({ vaka: 'stop' });
    tell();
    // A worker that is still loading its code hears nothing yet.
    if (!this.isServing) this.started.then(tell, () => undefined);
    const deadline = setTimeout(() => this.worker.process.kill('SIGKILL'), stopWithinMs);
    return this.ended.finally(() => clearTimeout(deadline));
  }

  /** Gives nothing if the worker ends first or hangs, so that the others are still heard. Scrapes that overlap share one answer. */
  metrics(): Promise<MetricValues | undefined> {
    this.metricsAsked ??= new Promise<MetricValues | undefined>((resolve, reject) => {
      const onEnd = (): void => resolve(undefined);
      this.worker.process.once('close', onEnd);
      void this.next('metrics').then(({ values }) => {
        this.worker.process.off('close', onEnd);
        if (values) resolve(values);
        else reject(new Error('A worker could not read its metrics'));
      });
      this.send({ vaka: 'report-metrics' });
    }).finally(() => (this.metricsAsked = undefined));
    return Promise.race([this.metricsAsked, sleep(reportWithinMs, undefined, { ref: false })]);
  }

  private send(message: ToWorker): void {
    if (this.worker.isConnected()) this.worker.send(message);
  }

  private next<Kind extends ToPrimary['vaka']>(kind: Kind): Promise<Extract<ToPrimary, { vaka: Kind }>> {
    return new Promise((resolve) => {
      const look = (message: ToPrimary): void => {
        if (message.vaka !== kind) return;
        this.worker.off('message', look);
        resolve(message as Extract<ToPrimary, { vaka: Kind }>);
      };
      this.worker.on('message', look);
    });
  }
}

/** Processes that wrote to one pipe by themselves would cut into each other's lines. */
function copyWholeLines(from: Readable, to: LogOutput): void {
  let unfinished = '';
  from.setEncoding('utf8').on('data', (chunk: string) => {
    const text = unfinished + chunk;
    const end = text.lastIndexOf('\n') + 1;
    unfinished = text.slice(end);
    if (end > 0) to.write(text.slice(0, end));
  });
}
