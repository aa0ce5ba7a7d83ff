import { jest } from '@jest/globals';
import { EventStream } from '#api/wards/events/event-stream.js';
import { checkBacklog } from '#api/doctor/backlog.js';
import { collect } from '#api/doctor/finding.js';
import { routesFile } from '../../../../../test/support/receivers.js';
import { recordOf } from '../../../../../test/support/record.js';
import { createTestingModule } from '../../../../../test/support/testing-module.js';
import { high } from '../../../../../test/support/wards.js';
import { Database } from '../database/database.js';
import { Jobs } from '../jobs.js';
import { Settings } from '../settings.js';
import { HealthController } from './health.controller.js';
import { HealthService } from './health.service.js';

// No job sends anything here, so an alert waits as it does for a channel that is down.
const testing = await createTestingModule(undefined, {
  PAGER_SECRET: `whsec_${btoa('x'.repeat(32))}`,
  ALERT_ROUTES_FILE: routesFile({
    channels: { pager: { type: 'webhook', url: 'https://pager.invalid', secretEnv: 'PAGER_SECRET' } },
    ladders: [{ careUnit: '*', rungs: [{ name: 'Nurse', to: [{ channel: 'pager', address: '4701' }] }] }],
  }),
});
const { get, clock } = testing;
const [health, jobs] = [get(HealthService), get(Jobs)];

async function codesAfterCheck() {
  await jobs.run('Checking health');
  return health
    .problems()
    .map(({ code }) => code)
    .sort();
}

function heartbeatFor(clinician) {
  let written;
  const response = { write: (text) => (written = text) };
  new EventStream({ clinician, response, expiresAt: Infinity }, 0).beat(health.problems());
  return written;
}

test('a check that fails once alarms nobody, and one that fails twice is a problem', async () => {
  const run = jest.fn().mockRejectedValue(new Error('Testsson'));
  health.add({ code: 'cannot-update-boards', run });
  expect(await codesAfterCheck()).toEqual([]);
  expect(await codesAfterCheck()).toEqual(['cannot-update-boards']);
  expect(JSON.stringify(health.problems())).not.toContain('Testsson');

  run.mockResolvedValue(undefined);
  expect(await codesAfterCheck()).toEqual([]);
});

test('a job that patients depend on is a problem once it has hung for half a minute', async () => {
  let release;
  const hung = new Promise((resolve) => (release = resolve));
  const hanging = [
    jobs.add({ name: 'Climbing', everyMs: 1000, run: () => hung, whenStuck: 'cannot-climb' }),
    jobs.add({ name: 'Tidying', everyMs: 1000, run: () => hung }),
  ];
  jest.useFakeTimers();
  try {
    for (const job of hanging) job.start();
    jest.advanceTimersByTime(30_000);
    expect(health.problems()).toEqual([]);
    jest.advanceTimersByTime(1);
    expect(health.problems()).toEqual([
      { code: 'cannot-climb', message: expect.stringContaining('Climbing') },
    ]);
  } finally {
    release();
    await Promise.all(hanging.map((job) => job.stop()));
    jest.useRealTimers();
  }
});

test('a late alert and an overdue rung are told to their care provider’s boards, and leave the replica ready', async () => {
  const { nurse, addWard, admit, recordSet } = recordOf(testing);
  await recordSet(await admit((await addWard()).bed), high);
  expect(await codesAfterCheck()).toEqual([]);

  clock.advanceMinutes(60);
  expect(await codesAfterCheck()).toEqual(['cannot-climb', 'cannot-send']);
  expect(heartbeatFor(nurse)).toMatch(/^: problems( cannot-(climb|send)){2}\n\n$/);
  expect(heartbeatFor({ careProvider: 'another' })).toBe(':\n\n');
  expect(await get(HealthController).ready()).toMatchObject({ status: 'ok', problems: { length: 2 } });
  expect(await collect(checkBacklog(get(Database), get(Settings), clock.date()))).toMatchObject([
    { status: 'warning', message: expect.stringContaining('passed up') },
    { status: 'warning', message: expect.stringContaining('a channel is down') },
  ]);

  await jobs.run('Climbing unanswered escalations');
  await jobs.run('Calling the next rung');
  expect(await codesAfterCheck()).not.toContain('cannot-climb');
});
