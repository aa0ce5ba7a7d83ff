import { recordOf } from '../../../../test/support/record.js';
import { createTestingModule } from '../../../../test/support/testing-module.js';
import { high, setOf } from '../../../../test/support/wards.js';
import { BedsideService } from './bedside.service.js';

const testing = await createTestingModule();
const { nurse, otherUnitsNurse, addWard, admit } = recordOf(testing);
const { bed } = await addWard();
const bedside = testing.get(BedsideService);

const assess = ({ id }, changes?, key?, clinician = nurse) =>
  bedside.assess(clinician, id, setOf(changes), 'en', key);
const list = ({ id }, query = {}) => bedside.list(nurse, id, { limit: 50, ...query });
const asSent = (reply) => JSON.parse(JSON.stringify(reply));

test('requests that are sent at once under one key record one set, and all get its reply', async () => {
  const patient = await admit(bed);
  const [first, ...repeats] = await Promise.all([1, 2, 3].map(() => assess(patient, high, 'once')));
  expect(first.escalation).not.toBeNull();
  expect(asSent(repeats)).toEqual(asSent([first, first]));
  expect((await list(patient)).items).toHaveLength(1);
});

test('a repeat gets the first reply also after the set was struck out', async () => {
  const patient = await admit(bed);
  const first = await assess(patient, {}, 'struck');
  await bedside.invalidate(nurse, first.id, 'Wrong patient');
  expect(asSent(await assess(patient, {}, 'struck'))).toEqual(asSent(first));
});

test('a key is its user’s own, and stands for one request', async () => {
  const patient = await admit(bed);
  const { id } = await assess(patient, {}, '1');
  expect((await assess(patient, {}, '1', { ...otherUnitsNurse, subject: 'another' })).id).not.toBe(id);
  await expect(assess(patient, { HR: 80 }, '1')).rejects.toMatchObject({
    faults: [{ code: 'idempotency-key-reused' }],
  });
});

test('a refused request leaves its key free', async () => {
  const patient = await admit(bed);
  await expect(assess(patient, { HR: 900 }, 'mended')).rejects.toMatchObject({ status: 422 });
  expect(await assess(patient, { HR: 90 }, 'mended')).toMatchObject({ score: 0 });
});

test('pages of sets come newest first, and lose none that share a time', async () => {
  const patient = await admit(bed);
  const request = setOf({}, { measuredAt: testing.clock.date().toISOString() });
  const ids = [];
  while (ids.length < 3) ids.unshift((await bedside.assess(nurse, patient.id, request, 'en')).id);
  const first = await list(patient, { limit: 2 });
  const second = await list(patient, { limit: 2, cursor: first.items[1].id });
  expect([...first.items, ...second.items].map(({ id }) => id)).toEqual(ids);
});
