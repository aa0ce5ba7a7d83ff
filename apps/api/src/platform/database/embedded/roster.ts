import { randomInt, randomUUID } from 'node:crypto';
import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { birthmarkOf } from './processes.js';

/** A folder with one file for each process present. A killed process drops out, with no time-out to wait for. */
export class Roster {
  private readonly entry = [process.pid, birthmarkOf(process.pid), randomUUID()].join('_');

  constructor(private readonly folder: string) {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
  }

  enter(): void {
    writeFileSync(join(this.folder, this.entry), '');
  }

  leave(): void {
    rmSync(join(this.folder, this.entry), { force: true });
  }

  hasOthers(): boolean {
    let found = false;
    for (const entry of readdirSync(this.folder)) {
      const [, pid, birthmark] = /^(\d+)_(\w+)_/.exec(entry) ?? [];
      if (!pid || entry === this.entry) continue;
      if (birthmarkOf(Number(pid)) === birthmark) found = true;
      else rmSync(join(this.folder, entry), { force: true });
    }
    return found;
  }

  /** A lock between processes. Each enters before it looks, so two can never both find themselves alone. */
  async alone<T>(work: () => Promise<T>): Promise<T> {
    try {
      this.enter();
      while (this.hasOthers()) {
        this.leave();
        await sleep(randomInt(10, 60));
        this.enter();
      }
      return await work();
    } finally {
      this.leave();
    }
  }
}
