import { recordOf } from '../../../../../test/support/record.js';
import { createTestingModule } from '../../../../../test/support/testing-module.js';
import { BoardService } from '../board/board.service.js';
import { PlanService } from './plan.service.js';

const testing = await createTestingModule();
const { addWard, admit, recordSet, nurse } = recordOf(testing);
const { ward, room } = await addWard({ bedCount: 0 });
const plans = testing.get(PlanService);
const everyTwoHours = { intervalMinutes: 120, reason: 'After surgery' };

test('a shorter interval moves the due time on the board at once', async () => {
  const patient = await admit(room);
  const { measuredAt } = await recordSet(patient);
  await plans.set(nurse, patient.id, everyTwoHours);
  const { patients } = JSON.parse(await testing.get(BoardService).board(nurse, ward.id));
  const { dueAt } = patients.find(({ patientId }) => patientId === patient.id);
  expect(Date.parse(dueAt) - Date.parse(measuredAt)).toBe(120 * 60_000);
});

test('an interval longer than the risk allows needs a physician', async () => {
  const patient = await admit(room);
  await recordSet(patient, { RR: 26, HR: 115 });
  await expect(plans.set(nurse, patient.id, everyTwoHours)).rejects.toMatchObject({
    faults: [{ code: 'order-needed' }],
  });
  expect(
    (await plans.set(nurse, patient.id, { ...everyTwoHours, orderedBy: 'Dr A' })).plan.intervalMinutes,
  ).toBe(120);
});

test('the same order twice is one version, and an old tag is refused', async () => {
  const patient = await admit(room);
  const { etag: before } = await plans.read(nurse, patient.id);
  await plans.set(nurse, patient.id, everyTwoHours, before);
  expect((await plans.set(nurse, patient.id, everyTwoHours)).plan.history).toHaveLength(1);
  await expect(plans.set(nurse, patient.id, everyTwoHours, before)).rejects.toMatchObject({ status: 412 });
});

test('a pause must end after the clock’s time', async () => {
  const patient = await admit(room);
  const pausedUntil = new Date(testing.clock.now() + 30 * 60_000).toISOString();
  testing.clock.advanceMinutes(31);
  await expect(
    plans.set(nurse, patient.id, { pausedUntil, orderedBy: 'Dr A', reason: 'Asleep' }),
  ).rejects.toMatchObject({
    faults: [{ code: 'pause-out-of-range' }],
  });
});
