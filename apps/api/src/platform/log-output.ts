import { writeSync } from 'node:fs';

/** What is kept for a reader that has fallen behind. */
const mostWaitingBytes = 4 * 2 ** 20;
const retryMs = 20;
/** How long a process that is ending waits for such a reader. */
const exitPatienceMs = 1000;
const newline = 0x0a;

/**
 * Writes whole lines to a file or a pipe, and never holds up the server. When the disk is full or nobody reads the
 * pipe, lines are dropped and counted. pino's own destination waits or throws instead.
 */
export class LogOutput {
  droppedLines = 0;
  /** Is told how many lines were dropped, once lines can be written again. */
  onRecovery?: (lines: number) => void;
  /** The lines of this turn of the event loop. A write for each request's line took 6% of a calculation. */
  private gathered = '';
  private waiting = Buffer.alloc(0);
  private isInsideLine = false;
  private reportedLines = 0;
  private retry?: NodeJS.Timeout;

  /** `writeSome` gives the number of bytes that it took, or throws, as `fs.writeSync` does. */
  constructor(private readonly writeSome: (bytes: Buffer) => number) {}

  /** Node makes a pipe non-blocking when it opens `process.stdout` or `process.stderr` on it. */
  static to({ fd }: { fd: number }): LogOutput {
    const output = new LogOutput((bytes) => writeSync(fd, bytes));
    process.once('exit', () => output.flushBeforeExit());
    return output;
  }

  write(lines: string): void {
    if (this.waiting.length + this.gathered.length > mostWaitingBytes) {
      this.droppedLines += countLines(lines);
      return;
    }
    if (!this.gathered) setImmediate(() => this.flush());
    this.gathered += lines;
  }

  flush(): void {
    if (this.waiting.length === 0 && !this.gathered) return;
    try {
      this.writeWaiting();
      this.waiting = Buffer.from(this.gathered);
      this.gathered = '';
      this.writeWaiting();
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'EAGAIN') this.retryLater();
      else this.dropWaiting();
      return;
    }
    const unreported = this.droppedLines - this.reportedLines;
    this.reportedLines = this.droppedLines;
    if (unreported > 0) this.onRecovery?.(unreported);
  }

  private writeWaiting(): void {
    while (this.waiting.length > 0) {
      const written = this.writeSome(this.waiting);
      this.isInsideLine = this.waiting[written - 1] !== newline;
      this.waiting = this.waiting.subarray(written);
    }
  }

  private retryLater(): void {
    this.retry ??= setTimeout(() => {
      this.retry = undefined;
      this.flush();
    }, retryMs).unref();
  }

  /** The rest of a line that is half written is kept, so that the log still parses when there is room again. */
  private dropWaiting(): void {
    const kept = this.isInsideLine ? this.waiting.indexOf(newline) + 1 : 0;
    this.droppedLines += countLines(this.waiting.toString('utf8', kept) + this.gathered);
    this.gathered = '';
    this.waiting = this.waiting.subarray(0, kept);
  }

  private flushBeforeExit(): void {
    const deadline = performance.now() + exitPatienceMs;
    this.flush();
    while (this.waiting.length > 0 && performance.now() < deadline) {
      // Timers no longer run, and this is the way to sleep without one.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, retryMs);
      this.flush();
    }
  }
}

const countLines = (text: string): number => text.split('\n').length - 1;

export const standardOutput = LogOutput.to(process.stdout);
export const standardError = LogOutput.to(process.stderr);
