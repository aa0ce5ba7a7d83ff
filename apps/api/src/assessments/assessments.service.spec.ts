import { recordOf } from '../../../../test/support/record.js';
import { createTestingModule } from '../../../../test/support/testing-module.js';
import { setOf } from '../../../../test/support/wards.js';
import { PrivacyService } from '../privacy/privacy.service.js';
import { AssessmentsService } from './assessments.service.js';

const testing = await createTestingModule();
const { addWard, admit, recordSet, writeAs, nurse, otherUnitsNurse, officer } = recordOf(testing);
const { room } = await addWard();
const assessments = testing.get(AssessmentsService);
const ill = { RR: 26, HR: 135, SBP: 88 };

const record = (patient, changes?) =>
  writeAs(nurse, (work) =>
    assessments.recordSet(work, { source: 'bedside', patientId: patient.id, ...setOf(changes) }),
  );

test('a set is returned with the standing and the escalation that it led to', async () => {
  const { set, standing, escalation, facts } = await record(await admit(room), ill);
  expect([set.score, standing.riskLevel]).toEqual([9, 'high']);
  expect(escalation).toMatchObject({ status: 'open', urgency: 'high', assessmentId: set.id });
  expect(facts.escalation.id).toBe(escalation.id);
});

test('a set that says nothing new returns no escalation of its own, though one is open', async () => {
  const patient = await admit(room);
  await record(patient, ill);
  const { escalation, facts } = await record(patient, ill);
  expect([escalation, facts.escalation.status]).toEqual([undefined, 'open']);
});

test('a correction returns the right set, and the standing after the false alarm has closed', async () => {
  const { set: wrong } = await record(await admit(room), { HR: 170 });
  const correction = { reason: 'Mistyped', measurements: [{ type: 'HR', value: 70 }] };
  const { set, facts, standing } = await writeAs(nurse, (work) =>
    assessments.correct(work, wrong.id, correction),
  );
  expect(set).toMatchObject({ replaces: wrong.id, score: 0 });
  expect(facts.escalation).toBeUndefined();
  expect(standing.dueAt).toBe(Date.parse(wrong.measuredAt) + 12 * 60 * 60_000);
});

test('a set is struck out once', async () => {
  const { set } = await record(await admit(room));
  const strikeOut = () => writeAs(nurse, (work) => assessments.strikeOut(work, set.id, 'Wrong patient'));
  expect((await strikeOut()).invalidated.reason).toBe('Wrong patient');
  await expect(strikeOut()).rejects.toMatchObject({ status: 409 });
});

test('what is returned rests on no blocked set', async () => {
  const patient = await admit(room);
  await recordSet(patient, ill, {}, otherUnitsNurse);
  await testing.get(PrivacyService).block(officer, patient.id, { careUnit: otherUnitsNurse.careUnit });
  const { facts, standing, before } = await record(patient, { RR: 'refused' });
  expect(facts).toMatchObject({ withheld: 'current', escalation: { withheld: true, highestPoints: 0 } });
  expect([standing.riskLevel, standing.points]).toEqual(['unknown', 0]);
  expect(before.findings.filter(({ points }) => points > 0)).toEqual([]);
});
