import { jest } from '@jest/globals';
import { recordOf } from '../../../../../test/support/record.js';
import { createTestingModule } from '../../../../../test/support/testing-module.js';
import { PrivacyService } from '../../privacy/privacy.service.js';
import { SetRepository } from '../../vitals/set.repository.js';
import { BoardService } from '../board/board.service.js';
import { HandoverService } from '../board/handover.service.js';
import { EscalationService } from '../escalations/escalation.service.js';
import { OpenEscalationService } from '../open-escalations/open-escalation.service.js';
import { PlanService } from '../plans/plan.service.js';
import { PatientReader } from './patient-reader.js';

const testing = await createTestingModule();
const { get } = testing;
const { addWard, admit, recordSet, nurse, otherUnitsNurse, officer } = recordOf(testing);
const ill = { RR: 26, HR: 135, SBP: 88 };

const block = (patient) =>
  get(PrivacyService).block(officer, patient.id, { careUnit: otherUnitsNurse.careUnit });
const viewOf = (patient, viewer = nurse) =>
  testing.read(viewer, (work) => get(PatientReader).read(work, patient.id));
const rowsOf = async (ward) => JSON.parse(await get(BoardService).board(nurse, ward.id)).patients;

async function admitToNewWard() {
  const { ward, bed } = await addWard({ bedCount: 1 });
  return { ward, patient: await admit(bed) };
}

afterEach(() => jest.restoreAllMocks());

test('a blocked set is named as withheld, and nothing visible rests on it', async () => {
  const { patient } = await admitToNewWard();
  const own = await recordSet(patient);
  const blocked = await recordSet(patient, ill, {}, otherUnitsNurse);
  await block(patient);

  const { facts, withheldSets } = await viewOf(patient);
  expect([...withheldSets]).toEqual([[blocked.id, 'block']]);
  expect(facts).toMatchObject({
    withheld: 'current',
    riskState: { findings: [{ setId: own.id }] },
    escalation: { withheld: true, urgency: 'medium', highestPoints: 0 },
  });
  expect((await viewOf(patient, otherUnitsNurse)).facts.escalation).toMatchObject({
    urgency: 'high',
    highestPoints: 9,
  });
});

test('a blocked order governs the care, without its reason or its physician', async () => {
  const { patient } = await admitToNewWard();
  await get(PlanService).set(otherUnitsNurse, patient.id, {
    spo2Scale: 2,
    orderedBy: 'Dr A',
    reason: 'COPD',
  });
  await block(patient);
  expect((await viewOf(patient)).plans).toMatchObject({
    inForce: { spo2Scale: 2, orderedBy: null, reason: null },
    versions: [],
    isAnyWithheld: true,
  });
});

test('a blocked unit’s note is left out of the list of open escalations too', async () => {
  const { patient } = await admitToNewWard();
  await recordSet(patient, ill);
  const { id } = (await viewOf(patient)).facts.escalation;
  await get(EscalationService).acknowledge(otherUnitsNurse, id, { note: 'Known from our clinic' });
  await block(patient);
  const { items } = await get(OpenEscalationService).list(nurse);
  expect(items.find((item) => item.id === id).steps.at(-1)).toMatchObject({
    note: undefined,
    withheld: true,
  });
});

test.each([
  ['the board', (ward) => rowsOf(ward)],
  ['the handover', async (ward) => (await get(HandoverService).read(nurse, ward.id)).patients],
  [
    'a stream',
    async (ward, patient) => {
      const view = await get(BoardService).view(nurse, ward.id);
      const event = { type: 'assessment', patientId: patient.id, row: {} };
      const shown = await testing.read(nurse, (work) => view.show(work, [event], new Date().toISOString()));
      return shown.map(({ row }) => row);
    },
  ],
])('%s does not show a blocked set that arrives while it is read', async (name, read) => {
  const { ward, patient } = await admitToNewWard();
  await recordSet(patient, {}, {}, otherUnitsNurse);
  await recordSet(patient);
  await block(patient);

  const sets = get(SetRepository);
  const withheld = sets.withheld.bind(sets);
  const spy = jest.spyOn(sets, 'withheld');
  // The handover reads the board first, and shows what it reads after that.
  if (name === 'the handover') spy.mockImplementationOnce(withheld);
  spy.mockImplementationOnce(async (...args) => {
    const known = await withheld(...args);
    await recordSet(patient, ill, {}, otherUnitsNurse);
    return known;
  });
  // The row may be from before the set or from after it, and has none of its nine points either way.
  expect(await read(ward, patient)).toMatchObject([{ minimumScore: 0, redScore: false }]);
  expect(await rowsOf(ward)).toMatchObject([{ score: null, riskLevel: 'unknown', withheld: true }]);
});
