import { recordOf } from '../../../../test/support/record.js';
import { createTestingModule } from '../../../../test/support/testing-module.js';
import { measurements } from '../../../../test/support/vital-signs.js';
import { PrivacyService } from '../privacy/privacy.service.js';
import { CorrectionsService } from './corrections.service.js';

const testing = await createTestingModule();
const { nurse, otherUnitsNurse, officer, addPatient, recordSet, writeAs, historyOf } = recordOf(testing);
const corrections = testing.get(CorrectionsService);
const valuesIn = (set) => Object.fromEntries(set.measurements.map(({ type, value }) => [type, value]));
const onOxygen = async (patient) => recordSet(patient, { OXYGEN: true, O2_FLOW: 2 });

const strikeOut = ({ id }, clinician = nurse) =>
  writeAs(clinician, async (work) => {
    const { set } = await corrections.findWithPatientLocked(work, id);
    return corrections.markStruckOut(work, set, 'Wrong patient');
  });

test('a set is struck out once, with who did it and why', async () => {
  const set = await recordSet(await addPatient());
  expect((await strikeOut(set)).invalidated).toMatchObject({
    by: { id: nurse.hsaId },
    reason: 'Wrong patient',
  });
  await expect(strikeOut(set)).rejects.toMatchObject({ status: 409, faults: [{ code: 'set-struck-out' }] });
});

test('a blocked set can be struck out only by the unit that recorded it', async () => {
  const patient = await addPatient();
  const set = await recordSet(patient);
  await testing.get(PrivacyService).block(officer, patient.id, { careUnit: nurse.careUnit });
  await expect(strikeOut(set, otherUnitsNurse)).rejects.toMatchObject({ status: 403 });
  expect((await strikeOut(set)).id).toBe(set.id);
});

test('a correction keeps the time and the other values, and a flow goes with its oxygen', async () => {
  const set = await onOxygen(await addPatient());
  const correct = (values) =>
    corrections.correctionOf(set, { reason: 'Typo', measurements: measurements(values) });
  expect(correct({ HR: 80 })).toMatchObject({ measuredAt: new Date(set.measuredAt), replaces: set });
  expect(valuesIn(correct({ HR: 80 }))).toMatchObject({ HR: 80, RR: 16, O2_FLOW: 2 });
  expect(valuesIn(correct({ OXYGEN: false }))).not.toHaveProperty('O2_FLOW');
  expect(() => correct({})).toThrow(expect.objectContaining({ status: 422 }));
});

test('a set that loses one Observation leaves its other values as a partial set', async () => {
  const patient = await addPatient();
  const [set, history] = [await recordSet(patient), await historyOf(patient)];
  const [{ rest }] = await writeAs(nurse, (work) =>
    corrections.findLosing(work, history, [set.observationIds.HR]),
  );
  expect(rest.isLoose).toBe(true);
  expect(Object.keys(valuesIn(rest)).sort()).toEqual(['ACVPU', 'OXYGEN', 'RR', 'SBP', 'SPO2', 'TEMP']);
});
