// For the spec of a service: Nest's testing module on a real database, with a clock that the test moves.
import { randomUUID } from 'node:crypto';
import { Test } from '@nestjs/testing';
import { AppModule } from '#api/app.module.js';
import { addComingMonths } from '#api/audit/storage/months.js';
import { entities } from '#api/entities.js';
import { Clock, useClock } from '#api/platform/clock.js';
import { migrate } from '#api/platform/database/connect.js';
import { Database } from '#api/platform/database/database.js';
import { createAdapter } from '#api/platform/http/http-server.js';
import { JsonLogger } from '#api/platform/json-logger.js';
import { PlatformModule } from '#api/platform/platform.module.js';
import { Settings } from '#api/platform/settings.js';
import { WorkRunner } from '#api/record/work-runner.js';
import { createDatabase, runSql } from './database.js';
import { atEnd, scratchDir } from './server.js';

/** It runs as the real clock does, from wherever the test has moved it to. */
export class TestClock extends Clock {
  offsetMs = 0;

  now() {
    return Date.now() + this.offsetMs;
  }

  advanceMinutes(minutes) {
    this.offsetMs += minutes * 60_000;
  }
}

/** The modules are put together and never started, so no port is open and no job runs unless the test runs it. */
export async function createTestingModule(modules = [AppModule], env = {}) {
  const url = await createDatabase();
  await migrate(url);
  const settings = new Settings({ DATA_DIR: scratchDir(), LOG_LEVEL: 'error', ...env });
  const clock = new TestClock();
  useClock(clock);
  const module = await Test.createTestingModule({
    imports: [PlatformModule.using(settings, url, entities), ...modules],
  })
    .setLogger(new JsonLogger(settings))
    .compile();
  const app = module.createNestApplication(createAdapter());
  atEnd(() => app.close());
  await addComingMonths(module.get(Database));

  const get = (token) => module.get(token, { strict: false });
  return {
    get,
    clock,
    url,
    sql: (text, values?) => runSql(url, text, values),
    read: (actor, task) => get(WorkRunner).read(actor, task),
    write: (actor, task) => get(WorkRunner).write(actor, { action: 'create', resource: 'test' }, task),
  };
}

let providerCount = 0;

/** The staff of a care provider that no other test in the file uses, as the guard hands them to a service. */
export function newStaff() {
  const prefix = `SE${String(++providerCount).padStart(10, '0')}`;
  const actor = (role, fields?) => ({
    role,
    subject: role,
    requestId: randomUUID(),
    careProvider: `${prefix}-0001`,
    ...fields,
  });
  const clinician = (unit) =>
    actor('clinician', {
      hsaId: `${prefix}-900${unit}`,
      careUnit: `${prefix}-100${unit}`,
      name: 'Test Nurse',
    });
  return {
    nurse: clinician(1),
    otherUnitsNurse: clinician(2),
    integration: actor('integration'),
    auditor: actor('auditor'),
    officer: actor('privacy-officer'),
  };
}
