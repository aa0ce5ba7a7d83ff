import { recordOf } from '../../../../../test/support/record.js';
import { createTestingModule } from '../../../../../test/support/testing-module.js';
import { PrivacyService } from '../../privacy/privacy.service.js';
import { EscalationService } from './escalation.service.js';

const testing = await createTestingModule();
const { addWard, admit, recordSet, nurse, otherUnitsNurse, officer } = recordOf(testing);
const { room } = await addWard({ bedCount: 0 });
const escalations = testing.get(EscalationService);

async function escalate(clinician = nurse) {
  const patient = await admit(room);
  await recordSet(patient, { RR: 26, HR: 115 }, {}, clinician);
  const [{ id }] = await testing.sql('SELECT id FROM escalation WHERE patient_id = $1', [patient.id]);
  return { patient, id };
}

test('a second acknowledgement leaves the first standing', async () => {
  const { id } = await escalate();
  const first = await escalations.acknowledge(nurse, id, {});
  const second = await escalations.acknowledge(otherUnitsNurse, id, {});
  expect([second.acknowledgedAt, second.steps.length]).toEqual([first.acknowledgedAt, 2]);
});

test('an answer is refused when the escalation has been raised since it was seen', async () => {
  const { patient, id } = await escalate();
  await recordSet(patient, { RR: 26, HR: 135, SBP: 88 });
  await expect(escalations.acknowledge(nurse, id, { version: 1 })).rejects.toMatchObject({
    faults: [{ code: 'escalation-raised' }],
  });
});

test('a closed escalation takes no answer', async () => {
  const { id } = await escalate();
  expect(await escalations.close(nurse, id, { outcome: 'Reviewed' })).toMatchObject({ status: 'closed' });
  await expect(escalations.acknowledge(nurse, id, {})).rejects.toMatchObject({
    faults: [{ code: 'escalation-closed' }],
  });
});

test('one that rests on a blocked set can be answered without its values, and is refused once it is closed', async () => {
  const { patient, id } = await escalate(otherUnitsNurse);
  await testing.get(PrivacyService).block(officer, patient.id, { careUnit: otherUnitsNurse.careUnit });
  const hidden = { withheld: true, reasons: [], highestPoints: 0 };
  expect(await escalations.read(nurse, id, 'en')).toMatchObject({ ...hidden, deliveries: [] });
  expect(await escalations.close(nurse, id, { outcome: 'Reviewed' })).toMatchObject(hidden);
  await expect(escalations.read(nurse, id, 'en')).rejects.toMatchObject({ status: 403 });
});
