import { Injectable } from '@nestjs/common';
import type { BeforeApplicationShutdown } from '@nestjs/common';
import { Job } from './job.js';
import type { JobDefinition } from './job.js';

/** The registry of all background work. A service adds its jobs in its constructor, and every replica runs them. */
@Injectable()
export class Jobs implements BeforeApplicationShutdown {
  private readonly byName = new Map<string, Job>();

  get all(): Job[] {
    return [...this.byName.values()];
  }

  add(definition: JobDefinition): Job {
    if (this.byName.has(definition.name)) throw new Error(`Two jobs are named "${definition.name}".`);
    const job = new Job(definition);
    this.byName.set(definition.name, job);
    return job;
  }

  /** The server calls this once it listens, since an alert may link to the address that it was given. */
  start(): void {
    for (const job of this.all) job.start();
  }

  /** Runs a job once, and throws what it throws. It is for tests, in which the jobs are not started. */
  async run(name: string): Promise<void> {
    const job = this.byName.get(name);
    if (!job) throw new Error(`No job is named "${name}". There are: ${[...this.byName.keys()].join('; ')}.`);
    await job.definition.run();
  }

  async beforeApplicationShutdown(): Promise<void> {
    const stop = (jobs: Job[]): Promise<unknown> => Promise.all(jobs.map((job) => job.stop()));
    await stop(this.all.filter(({ definition }) => !definition.stopsLast));
    await stop(this.all.filter(({ definition }) => definition.stopsLast));
  }
}
