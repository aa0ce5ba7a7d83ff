import { randomUUID } from 'node:crypto';
import { chartOf } from '../../../../test/support/fhir.js';
import { recordOf } from '../../../../test/support/record.js';
import { createTestingModule } from '../../../../test/support/testing-module.js';
import { setOf } from '../../../../test/support/wards.js';
import { AssessmentsService } from '../assessments/assessments.service.js';
import { StaffDirectory } from '../directory/staff-directory.js';
import { Writer } from '../fhir/writing/writer.js';
import { SetDoubtEntity } from '../patients/merging/set-doubt.entity.js';
import { Forbidden, notFound, unprocessable } from '../platform/failure.js';
import { WorkRunner } from './work-runner.js';

const poolSize = 2;
const testing = await createTestingModule(undefined, { DATABASE_POOL_SIZE: String(poolSize) });
const { get, sql } = testing;
const { nurse, addPatient } = recordOf(testing);
const runner = get(WorkRunner);

/** Stores a row and audits it, and then does `ending`. Gives what was thrown, and what is left of the two. */
async function outcomeOf(ending) {
  const patientId = randomUUID();
  const thrown = await runner
    .write(nurse, { action: 'update', resource: 'attempt' }, async (work) => {
      work.attempt.patients = [patientId];
      await work.repository(SetDoubtEntity).insert({ patientId, since: new Date() });
      work.audit({ action: 'create', resource: 'row' }, [{ patientId }]);
      await ending(work);
    })
    .catch((error) => error);
  return {
    thrown,
    rows: (await sql('SELECT FROM set_doubt WHERE patient_id = $1', [patientId])).length,
    audited: await sql('SELECT action, outcome FROM audit_record WHERE patient = $1', [patientId]),
  };
}

test('a change and its audit record are committed together', async () => {
  expect(await outcomeOf(() => undefined)).toEqual({
    rows: 1,
    audited: [{ action: 'create', outcome: 'success' }],
  });
});

test('a change whose audit record cannot be written is not stored', async () => {
  // PostgreSQL cannot store a NUL.
  const unwritable = (work) => work.audit({ action: 'read', resource: 'row', patients: ['\0'] });
  expect(await outcomeOf(unwritable)).toMatchObject({ thrown: { status: 503 }, rows: 0, audited: [] });
});

test.each([
  ['invalid', unprocessable('No.')],
  ['not-found', notFound('No.')],
])('a refusal is rolled back, and recorded by itself as %s', async (outcome, thrown) => {
  expect(await outcomeOf(() => Promise.reject(thrown))).toEqual({
    thrown,
    rows: 0,
    audited: [{ action: 'update', outcome }],
  });
});

test('a refusal for lack of rights is left to the door, with the patients that it concerned', async () => {
  const { thrown, ...left } = await outcomeOf(() => Promise.reject(new Forbidden('No.')));
  expect([thrown.patients.length, left]).toEqual([1, { rows: 0, audited: [] }]);
});

test('more reads than the pool has connections are all audited before they are answered', async () => {
  const patientId = randomUUID();
  const read = () =>
    runner.read(nurse, async (work) => work.audit({ action: 'read', resource: 'row' }, [{ patientId }]));
  await Promise.all(Array.from({ length: 3 * poolSize }, read));
  expect(await sql('SELECT FROM audit_record WHERE patient = $1', [patientId])).toHaveLength(3 * poolSize);
});

test('writes that fill the pool need no other connection when the directory’s cache has run out', async () => {
  const patients = [await addPatient(), await addPatient()];
  get(StaffDirectory).known.clear();
  const pulse = chartOf({ claims: { employeeHsaId: nurse.hsaId } }, patients[1]).sign('HR');
  delete pulse.performer;
  const tasks = [
    (work) =>
      get(AssessmentsService).recordSet(work, { source: 'bedside', patientId: patients[0].id, ...setOf() }),
    (work) => get(Writer).write(work, [{ type: 'Observation', at: 'Observation', resource: pulse }]),
  ];

  let [begun, release] = [0, undefined];
  const allHaveBegun = new Promise((resolve) => (release = resolve));
  await Promise.all(
    tasks.map((task) =>
      testing.write(nurse, async (work) => {
        if (++begun === poolSize) release();
        await allHaveBegun;
        await task(work);
      }),
    ),
  );
  expect(await sql('SELECT FROM assessment')).toHaveLength(2);
});
