import { recordOf } from '../../../../../test/support/record.js';
import { createTestingModule } from '../../../../../test/support/testing-module.js';
import { Jobs } from '../../platform/jobs.js';
import { ReadingsService } from './readings.service.js';

const testing = await createTestingModule();
const { get, clock, sql } = testing;
const { nurse, integration, addWard, admit, writeAs } = recordOf(testing);
const { bed } = await addWard();
const readings = get(ReadingsService);

const receive = ({ id }, type, value, minutesAgo = 0) =>
  writeAs(integration, (work) =>
    readings.receive(work, id, [
      { type, value, device: 'Monitor', measuredAt: new Date(clock.now() - minutesAgo * 60_000) },
    ]),
  );
const offer = async ({ id }) => (await writeAs(nurse, (work) => readings.offer(work, id))).items;

test('the latest reading of each type is offered, for fifteen minutes', async () => {
  const patient = await admit(bed);
  await receive(patient, 'HR', 80, 1);
  await receive(patient, 'SPO2', 95, 10);
  expect(await receive(patient, 'HR', 70, 2)).toEqual([]);
  expect((await offer(patient)).map(({ value }) => value)).toEqual([80, 95]);
  clock.advanceMinutes(6);
  expect((await offer(patient)).map(({ value }) => value)).toEqual([80]);
});

test('a set may name only an offered reading of its own patient, with that value', async () => {
  const [patient, other] = [await admit(bed), await admit(bed)];
  const [{ id: readingId }] = await receive(patient, 'HR', 80);
  const name = ({ id }, value) =>
    writeAs(nurse, (work) => readings.namedBy(work, id, [{ type: 'HR', value, readingId }], clock.now()));
  const refusal = { faults: [{ code: 'reading-not-current' }] };

  await expect(name(patient, 80)).rejects.toMatchObject(refusal);
  await offer(patient);
  expect(await name(patient, 80)).toMatchObject([{ device: 'Monitor' }]);
  await expect(name(patient, 81)).rejects.toMatchObject(refusal);
  await expect(name(other, 80)).rejects.toMatchObject(refusal);
});

test('one audit record stands for an hour of readings, and a first red one gets its own', async () => {
  const patient = await admit(bed);
  const count = async () =>
    (await sql(`SELECT FROM audit_record WHERE patient = $1 AND content LIKE '%From Monitor%'`, [patient.id]))
      .length;
  await receive(patient, 'HR', 80, 3);
  await receive(patient, 'HR', 81, 2);
  expect(await count()).toBe(1);
  await receive(patient, 'HR', 140, 1);
  await receive(patient, 'HR', 141);
  expect(await count()).toBe(2);
  clock.advanceMinutes(61);
  await receive(patient, 'HR', 80);
  expect(await count()).toBe(3);
});

test('readings are dropped after a day', async () => {
  const patient = await admit(bed);
  await receive(patient, 'HR', 80);
  await offer(patient);
  clock.advanceMinutes(24 * 60 + 1);
  await get(Jobs).run('Dropping old readings');
  expect(await sql('SELECT FROM offered_reading')).toEqual([]);
  expect(await sql('SELECT readings FROM latest_readings WHERE patient_id = $1', [patient.id])).toEqual([
    { readings: [] },
  ]);
});
