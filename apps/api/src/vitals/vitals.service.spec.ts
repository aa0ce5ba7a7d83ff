import { recordOf } from '../../../../test/support/record.js';
import { createTestingModule } from '../../../../test/support/testing-module.js';
import { setOf } from '../../../../test/support/wards.js';
import { PatientsService } from '../patients/patients.service.js';
import { SetRepository } from './set.repository.js';
import { VitalsService } from './vitals.service.js';

const testing = await createTestingModule();
const { get, clock, sql } = testing;
const { nurse, addWard, admit, writeAs } = recordOf(testing);
const { bed } = await addWard();
const patient = await admit(bed);
const inMinutes = (minutes) => new Date(clock.now() + minutes * 60_000);

const store = (changes?, fields?) =>
  writeAs(nurse, async (work) => {
    const history = await get(PatientsService).lock(work, patient.id);
    const sent = { source: 'bedside', patientId: patient.id, ...setOf(changes, fields) };
    return (await get(VitalsService).store(work, history, get(VitalsService).score(work, history, sent))).set;
  });

test('a stored set reads back as it was scored', async () => {
  const set = await store({ RR: 26, HR: 115 }, { note: 'Trött :id $1', measuredAt: inMinutes(-3) });
  expect(set).toMatchObject({ complete: true, score: 5, riskLevel: 'medium', careUnit: nurse.careUnit });
  expect(await testing.read(nurse, (work) => get(SetRepository).byId(work, set.id))).toEqual(set);
});

test('a partial set has no score, and is never called low', async () => {
  expect(await store({ SBP: 'refused' })).toMatchObject({
    complete: false,
    score: null,
    riskLevel: 'unknown',
  });
  expect(await store({ SBP: 'refused', RR: 26, HR: 115 })).toMatchObject({
    minimumScore: 5,
    riskLevel: 'medium',
  });
});

test('every fault of a set is given at once', async () => {
  await expect(store({ HR: 900 }, { measuredAt: inMinutes(6) })).rejects.toMatchObject({
    status: 422,
    faults: [{ code: 'value-out-of-range' }, { code: 'measured-in-future' }],
  });
  await expect(store({}, { measuredAt: new Date('1940-04-20') })).rejects.toMatchObject({
    faults: [{ code: 'measured-before-birth' }],
  });
});

test('a set that is dated a little ahead counts from its arrival', async () => {
  const set = await store({}, { measuredAt: inMinutes(4) });
  expect(set.countsAt).toBe(set.recordedAt);
});

test('a set from long before the stay is not counted as this ward’s', async () => {
  const locationOf = async ({ id }) =>
    (await sql('SELECT location_id FROM assessment WHERE id = $1', [id]))[0];
  expect(await locationOf(await store())).toEqual({ location_id: bed.id });
  expect(await locationOf(await store({}, { measuredAt: inMinutes(-4 * 24 * 60) }))).toEqual({
    location_id: null,
  });
});
