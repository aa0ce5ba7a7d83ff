// What a ward feels: how long a set waits for its reply, at forty times a region's peak and with its boards open.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { assessment, enterClinicians, openWard, send } from './hospital.js';
import { percentile } from './load.js';
import { openStage } from './stage.js';

const [setsPerSecond, boardCount, wardCount, patientsOfWard] = [100, 2000, 700, 2];
const [warmUpSeconds, seconds] = [30, 30];

const stage = await openStage();
// COMPARE_WITH names a built checkout of another release, which is then measured instead.
const { COMPARE_WITH } = process.env;
const start = (url) => (COMPARE_WITH ? stage.startRelease(COMPARE_WITH, url) : stage.startVaka(url));
const screens = fork(new URL('listeners.js', import.meta.url));
const ask = async (message) => (screens.send(message), (await once(screens, 'message'))[0]);
try {
  const url = await stage.createDatabase('region');
  const loader = await start(url);
  const wards = [];
  while (wards.length < wardCount) wards.push(await openWard(loader, stage.staff, patientsOfWard));
  const nurses = await enterClinicians(loader, stage, boardCount);
  await loader.stop();

  // A server of its own, so that its memory is not what filling the region took.
  const server = await start(url);
  const wardOf = (index) => wards[index % wardCount];
  const streams = nurses.map(({ authorization }, index) => ({
    authorization,
    path: `/api/v1/wards/${wardOf(index).id}/events`,
  }));
  await ask({ port: new URL(server.url).port, streams });
  await ask('connect');

  /** Sets leave on a schedule, and a wait counts from the scheduled time, so a slow reply hides no later one. */
  async function recordFor(duration) {
    const began = performance.now();
    const waits = [];
    for (let count = 0; count < duration * setsPerSecond; count++) {
      const dueAt = began + (count * 1000) / setsPerSecond;
      if (dueAt > performance.now()) await sleep(dueAt - performance.now());
      const patient = wardOf(count).patients[Math.floor(count / wardCount) % patientsOfWard];
      const headers = { ...nurses[count % wardCount], 'idempotency-key': crypto.randomUUID() };
      waits.push(send(server, headers, assessment(patient)).then(() => performance.now() - dueAt));
    }
    return Promise.all(waits);
  }

  await recordFor(warmUpSeconds);
  await stage.sql(url, 'ANALYZE');
  await sleep(2000);
  await ask('report');
  const waits = await recordFor(seconds);
  await sleep(2000);

  const boardsOf = (index) => Math.ceil((boardCount - (index % wardCount)) / wardCount);
  console.table([
    {
      sets: waits.length,
      'median ms': Math.round(percentile(waits, 0.5)),
      'p99 ms': Math.round(percentile(waits, 0.99)),
      'events due': waits.reduce((sum, _, index) => sum + boardsOf(index), 0),
      'events heard': await ask('count'),
      'peak MB': server.peakMegabytes(),
    },
  ]);
} finally {
  screens.disconnect();
  await stage.close();
}
