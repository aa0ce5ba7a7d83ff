import { jest } from '@jest/globals';
import { Logger } from '@nestjs/common';
import { Jobs } from './jobs.js';

let jobs, logged;
beforeEach(() => {
  jest.useFakeTimers();
  [jobs, logged] = [new Jobs(), []];
  const log = (message) => logged.push(message);
  Logger.overrideLogger({ log, warn: log, error: log });
});
afterEach(() => jest.useRealTimers());

test('before the start a job runs only by hand, and its failure reaches the caller', async () => {
  const run = jest.fn(() => Promise.reject(new Error('Broken')));
  jobs.add({ name: 'Sweeping', everyMs: 1000, run }).wake();
  await jest.advanceTimersByTimeAsync(5000);
  expect(run).not.toHaveBeenCalled();
  await expect(jobs.run('Sweeping')).rejects.toThrow('Broken');
});

test('a name belongs to one job, and an unknown one is refused with those that there are', async () => {
  const sweeping = { name: 'Sweeping', everyMs: 1000, run: async () => {} };
  jobs.add(sweeping);
  expect(() => jobs.add(sweeping)).toThrow('Two jobs are named "Sweeping"');
  await expect(jobs.run('Dusting')).rejects.toThrow('There are: Sweeping.');
});

test('a job that keeps failing is logged once, and its last good run ages until it works again', async () => {
  let isBroken = false;
  const run = () => (isBroken ? Promise.reject(new Error()) : Promise.resolve());
  const job = jobs.add({ name: 'Sweeping', everyMs: 1000, run });
  jobs.start();
  await jest.advanceTimersByTimeAsync(2000);
  isBroken = true;
  await jest.advanceTimersByTimeAsync(5000);
  expect(job.msSinceGoodRun).toBe(5000);

  isBroken = false;
  await jest.advanceTimersByTimeAsync(1000);
  expect(job.msSinceGoodRun).toBe(0);
  expect(logged).toEqual(['Sweeping failed and will be retried', 'Sweeping works again']);
});

test('a job that stops last runs once more after the others have finished', async () => {
  const done = [];
  const note = (what) => async () => void done.push(what);
  jobs.add({ name: 'Sealing', everyMs: 1000, run: note('seal'), stopsLast: true });
  jobs.add({ name: 'Sending', everyMs: 1000, run: note('send'), finish: note('finish') });
  jobs.start();
  await jobs.beforeApplicationShutdown();
  await jest.advanceTimersByTimeAsync(5000);
  expect(done).toEqual(['seal', 'send', 'finish', 'seal']);
});
