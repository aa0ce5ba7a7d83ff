import { jest } from '@jest/globals';
import { recordOf } from '../../../../../test/support/record.js';
import { createTestingModule } from '../../../../../test/support/testing-module.js';
import { PrivacyService } from '../../privacy/privacy.service.js';
import { SetRepository } from '../../vitals/set.repository.js';
import { BoardService } from './board.service.js';

const testing = await createTestingModule();
const { get, clock } = testing;
const { addWard, admit, recordSet, nurse, otherUnitsNurse, officer } = recordOf(testing);
const rowsOf = async ({ id }, viewer = nurse) =>
  JSON.parse(await get(BoardService).board(viewer, id)).patients;

test('the sickest come first, and a patient without a set before those who are well', async () => {
  const { ward, room } = await addWard({ bedCount: 0 });
  const [well, unknown, ill] = [await admit(room), await admit(room), await admit(room)];
  await recordSet(well);
  await recordSet(ill, { RR: 26, HR: 135, SBP: 88 });
  expect((await rowsOf(ward)).map(({ patientId }) => patientId)).toEqual([ill.id, unknown.id, well.id]);
});

test('another unit’s ward is refused, and one that does not exist is not an empty board', async () => {
  const { ward } = await addWard({ bedCount: 0 });
  await expect(rowsOf(ward, otherUnitsNurse)).rejects.toMatchObject({ status: 403 });
  await expect(rowsOf({ id: 'no-such-ward' })).rejects.toMatchObject({ status: 404 });
});

test('a row becomes overdue by the clock alone', async () => {
  const { ward, room } = await addWard({ bedCount: 0 });
  await recordSet(await admit(room));
  clock.advanceMinutes(12 * 60 - 1);
  expect(await rowsOf(ward)).toMatchObject([{ overdue: false }]);
  clock.advanceMinutes(2);
  expect(await rowsOf(ward)).toMatchObject([{ overdue: true }]);
});

test('a block early in a stay does not make the board read the stay’s other sets', async () => {
  const { ward, room } = await addWard({ bedCount: 0 });
  const patient = await admit(room);
  await recordSet(patient, { HR: 115 }, {}, otherUnitsNurse);
  await get(PrivacyService).block(officer, patient.id, { careUnit: otherUnitsNurse.careUnit });
  for (const HR of [70, 72, 95]) {
    clock.advanceMinutes(60);
    await recordSet(patient, { HR });
  }
  const read = jest.spyOn(get(SetRepository), 'standingSince');
  expect(await rowsOf(ward)).toMatchObject([{ score: 1, riskLevel: 'low', withheld: true }]);
  expect((await Promise.all(read.mock.results.map(({ value }) => value))).flat()).toHaveLength(1);
});
