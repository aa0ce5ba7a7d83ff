import { recordOf } from '../../../../test/support/record.js';
import { createTestingModule } from '../../../../test/support/testing-module.js';

const testing = await createTestingModule();
const { addWard, admit, move, discharge, recordSet, historyOf, nurse } = recordOf(testing);
const [first, second] = [await addWard(), await addWard({ name: 'Avdelning 4' })];
const stayOf = async (patient) => (await historyOf(patient)).stays.at(-1);

test('an admission places the patient in the bed, its room and its ward', async () => {
  const patient = await admit(first.bed);
  expect(await stayOf(patient)).toMatchObject({
    encounterId: patient.stay.id,
    place: { locationIds: [first.bed.id, first.room.id, first.ward.id], bed: '1:1', ward: 'Avdelning 3' },
  });
  const { id } = await recordSet(patient);
  expect(await testing.sql('SELECT location_id, care_unit FROM assessment WHERE id = $1', [id])).toEqual([
    { location_id: first.bed.id, care_unit: nurse.careUnit },
  ]);
});

test('a change of ward is a move, and a change of bed is none', async () => {
  const patient = await admit(first.bed);
  await move(patient, first.beds[1]);
  expect((await stayOf(patient)).moves).toEqual([]);
  await move(patient, second.bed);
  expect((await stayOf(patient)).moves).toMatchObject([{ fromWardId: first.ward.id }]);
});

test('going back undoes a move within twelve hours, and is a move of its own after that', async () => {
  const patient = await admit(first.bed);
  await move(patient, second.bed);
  await move(patient, first.bed);
  expect((await stayOf(patient)).moves).toEqual([]);

  await move(patient, second.bed);
  testing.clock.advanceMinutes(12 * 60 + 1);
  await move(patient, first.bed);
  expect((await stayOf(patient)).moves).toHaveLength(2);
});

test('a discharge ends the stay and frees the bed', async () => {
  const patient = await admit(second.beds[1]);
  await discharge(patient);
  const { place, end } = await stayOf(patient);
  expect([place, end]).toEqual([undefined, { at: expect.any(Number), recordedAt: expect.any(Number) }]);
  expect(await testing.sql('SELECT FROM stay WHERE bed_id = $1', [second.beds[1].id])).toEqual([]);
});

test('a patient has one ongoing stay at a time', async () => {
  const { stay, ...patient } = await admit(first.bed);
  await expect(admit(second.bed, { patient })).rejects.toMatchObject({ status: 409 });
  expect((await historyOf(patient)).stays).toMatchObject([{ encounterId: stay.id }]);
});
