import { recordOf } from '../../../../../test/support/record.js';
import { createTestingModule } from '../../../../../test/support/testing-module.js';
import { ill } from '../../../../../test/support/wards.js';
import { newId, timeOfId } from '../../platform/ids.js';
import { Jobs } from '../../platform/jobs.js';
import { ReadingsService } from '../../vitals/readings/readings.service.js';
import { BoardService } from '../board/board.service.js';
import { PlanService } from '../plans/plan.service.js';

const testing = await createTestingModule();
const { get, clock } = testing;
const { nurse, addWard, admit, discharge, recordSet, writeAs } = recordOf(testing);
const { ward } = await addWard();

const run = (name) => get(Jobs).run(name);
const correct = () => run('Correcting times after the clock was set back');
const minutesUntil = (time) => Math.round((Date.parse(time) - clock.now()) / 60_000);
const rowOf = async ({ id }) =>
  JSON.parse(await get(BoardService).board(nurse, ward.id)).patients.find(
    ({ patientId }) => patientId === id,
  );
const order = ({ id }, plan) =>
  get(PlanService).set(nurse, id, { reason: 'Ordered', orderedBy: nurse.hsaId, ...plan });

/** Does the work by a clock that is ahead, and then puts the clock right. */
async function whileAhead(minutes, work) {
  clock.advanceMinutes(minutes);
  await correct();
  const result = await work();
  clock.advanceMinutes(-minutes);
  return result;
}

test.each([24 * 60, 60, 3])('a well set from %d minutes ahead does not hide the next', async (minutes) => {
  const patient = await admit(ward);
  await whileAhead(minutes, () => recordSet(patient));
  await recordSet(patient, ill);
  expect(await rowOf(patient)).toMatchObject({ score: 8, riskLevel: 'high' });
  await recordSet(patient);
  expect(await rowOf(patient)).toMatchObject({ score: 0, riskLevel: 'low' });
});

test('nor does it hide a set that was measured just before the clock was put right', async () => {
  const patient = await admit(ward);
  await whileAhead(60, () => recordSet(patient));
  await correct();
  await recordSet(patient, ill, { measuredAt: new Date(clock.now() - 2 * 60_000) });
  expect(await rowOf(patient)).toMatchObject({ score: 8, riskLevel: 'high' });
});

test('a due time and a deadline come back within reach, though nobody touches the patient', async () => {
  const patient = await admit(ward);
  const waitsOf = ({ dueAt, escalation }) => [dueAt, escalation.acknowledgeBy].map(minutesUntil);
  const waits = await whileAhead(60, async () => {
    await recordSet(patient, ill);
    return waitsOf(await rowOf(patient));
  });
  await correct();
  expect(waitsOf(await rowOf(patient))).toEqual(waits);

  clock.advanceMinutes(waits[1]);
  await run('Climbing unanswered escalations');
  expect((await rowOf(patient)).escalation.level).toBe(2);
});

test('a plan from the future scores the next set, and gives way to the next plan', async () => {
  const patient = await admit(ward);
  await order(patient, { spo2Scale: 2 });
  await whileAhead(60, () => order(patient, { spo2Scale: 1 }));
  expect(await recordSet(patient, { SPO2: 89 })).toMatchObject({ spo2Scale: 1, score: 3 });
  await order(patient, { spo2Scale: 2 });
  expect(await recordSet(patient, { SPO2: 89 })).toMatchObject({ spo2Scale: 2, score: 0 });
});

test('a longer interval from the future gives way when the patient gets worse', async () => {
  const patient = await admit(ward);
  await whileAhead(60, async () => {
    await recordSet(patient);
    await order(patient, { intervalMinutes: 24 * 60 });
  });
  await recordSet(patient, { RR: 22, TEMP: 38.5 });
  expect(minutesUntil((await rowOf(patient)).dueAt)).toBeLessThanOrEqual(6 * 60);
});

test('a stay that began in the future is due at once, and its sets count', async () => {
  const patient = await whileAhead(24 * 60, () => admit(ward, { period: undefined }));
  await correct();
  expect(minutesUntil((await rowOf(patient)).dueAt)).toBeCloseTo(0);
  await recordSet(patient, ill);
  expect(await rowOf(patient)).toMatchObject({ score: 8, escalation: { status: 'open' } });
});

test('an escalation that a discharge closed in the future is open again at a readmission', async () => {
  const patient = await admit(ward);
  await whileAhead(60, async () => {
    await recordSet(patient, ill);
    await discharge(patient);
  });
  await admit(ward, { patient, period: undefined });
  const { escalation, dueAt } = await rowOf(patient);
  expect(escalation.status).toBe('open');
  expect(minutesUntil(dueAt)).toBeLessThanOrEqual(0);
});

test('a reading from the future does not hide a red one', async () => {
  const patient = await admit(ward);
  await recordSet(patient);
  const report = (value) =>
    writeAs(nurse, (work) =>
      get(ReadingsService).receive(work, patient.id, [
        { type: 'SPO2', value, measuredAt: clock.date(), device: 'm' },
      ]),
    );
  await whileAhead(60, () => report(97));
  await report(80);
  expect(await rowOf(patient)).toMatchObject({ unconfirmedRed: true, overdue: true });
});

test('ids follow the clock back', async () => {
  await whileAhead(60, newId);
  expect(minutesUntil(timeOfId(newId()).toISOString())).toBeCloseTo(0);
});
