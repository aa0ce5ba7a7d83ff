import { randomUUID } from 'node:crypto';
import { recordOf } from '../../../../test/support/record.js';
import { createTestingModule } from '../../../../test/support/testing-module.js';
import { MergeService } from './merging/merge.service.js';
import { PatientsService } from './patients.service.js';

const testing = await createTestingModule();
const { get, write, sql } = testing;
const { nurse, integration, addPatient, historyOf } = recordOf(testing);
const patients = get(PatientsService);

/** Resolves once another transaction waits for a lock in this database. */
async function someoneWaits() {
  const waiting = `SELECT FROM pg_locks l JOIN pg_database d ON d.oid = l.database
    WHERE d.datname = current_database() AND NOT granted`;
  while ((await sql(waiting)).length === 0);
}

test('an unknown id, a malformed one and another care provider’s are all not found, and audited', async () => {
  const foreign = await recordOf(testing).addPatient();
  for (const id of [randomUUID(), 'x', foreign.id]) {
    await expect(historyOf({ id })).rejects.toMatchObject({ status: 404 });
    await expect(write(nurse, (work) => patients.lock(work, id))).rejects.toMatchObject({ status: 404 });
  }
  const audited = await sql(`SELECT FROM audit_record WHERE care_provider = $1 AND outcome = 'not-found'`, [
    nurse.careProvider,
  ]);
  expect(audited).toHaveLength(6);
});

test('whoever waits for a patient’s lock reads what its holder has committed', async () => {
  const [source, target] = [await addPatient(), await addPatient()];
  let waiting;
  await write(integration, async (work) => {
    await get(MergeService).merge(work, { sourceId: source.id, targetId: target.id });
    waiting = write(nurse, (other) => patients.lock(other, target.id));
    await someoneWaits();
  });
  expect((await waiting).recordIds.sort()).toEqual([source.id, target.id]);
});

test('the lock of a merged Patient is the survivor’s', async () => {
  const [source, target] = [await addPatient(), await addPatient()];
  await write(integration, (work) =>
    get(MergeService).merge(work, { sourceId: source.id, targetId: target.id }),
  );
  const order = [];
  let waiting;
  await write(nurse, async (work) => {
    expect((await patients.lock(work, source.id)).patientId).toBe(target.id);
    waiting = write(nurse, (other) => patients.lock(other, target.id)).then(() => order.push('second'));
    await someoneWaits();
    order.push('first');
  });
  await waiting;
  expect(order).toEqual(['first', 'second']);
});
