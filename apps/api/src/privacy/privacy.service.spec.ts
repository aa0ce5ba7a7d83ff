import { recordOf } from '../../../../test/support/record.js';
import { createTestingModule } from '../../../../test/support/testing-module.js';
import { SetRepository } from '../vitals/set.repository.js';
import { PrivacyService } from './privacy.service.js';

const testing = await createTestingModule();
const { get, clock } = testing;
const { nurse, otherUnitsNurse, officer, addPatient, recordSet } = recordOf(testing);
const privacy = get(PrivacyService);

const block = ({ id }, period?) => privacy.block(officer, id, { careUnit: nurse.careUnit, ...period });
const withheldFrom = (clinician, { id }) =>
  testing.read(clinician, async (work) => [...(await get(SetRepository).withheld(work, id)).keys()]);

async function blockedPatient() {
  const patient = await addPatient();
  return { patient, set: await recordSet(patient), first: await block(patient) };
}

test('a block withholds a unit’s sets from the other units until it is lifted', async () => {
  const { patient, set, first } = await blockedPatient();
  expect([await withheldFrom(otherUnitsNurse, patient), await withheldFrom(nurse, patient)]).toEqual([
    [set.id],
    [],
  ]);

  const lift = () => privacy.lift(officer, patient.id, first.id, 'At her request');
  await lift();
  expect(await withheldFrom(otherUnitsNurse, patient)).toEqual([]);
  expect((await privacy.list(officer, patient.id)).items).toMatchObject([
    { lifted: { reason: 'At her request' } },
  ]);
  await expect(lift()).rejects.toMatchObject({ status: 409 });
});

test('a block with a period covers only what was measured in it', async () => {
  const patient = await addPatient();
  const old = await recordSet(patient, {}, { measuredAt: new Date('2020-06-01') });
  await recordSet(patient);
  await block(patient, { to: '2020-12-31' });
  expect(await withheldFrom(otherUnitsNurse, patient)).toEqual([old.id]);
});

test('a block of a unit that the directory lacks is refused', async () => {
  const refusal = { status: 422, faults: [{ code: 'unknown-care-unit' }] };
  await expect(block(await addPatient(), { careUnit: 'SE1-TYPO' })).rejects.toMatchObject(refusal);
});

test('an opening is one clinician’s, lasts eight hours, and opens no later block', async () => {
  const { patient, set } = await blockedPatient();
  const open = () => privacy.open(otherUnitsNurse, patient.id, { kind: 'emergency', reason: 'Unconscious' });
  await open();
  clock.advanceMinutes(8 * 60 - 1);
  expect(await withheldFrom(otherUnitsNurse, patient)).toEqual([]);
  expect(await withheldFrom({ ...otherUnitsNurse, hsaId: 'SE1-COLLEAGUE' }, patient)).toEqual([set.id]);
  clock.advanceMinutes(2);
  expect(await withheldFrom(otherUnitsNurse, patient)).toEqual([set.id]);

  await open();
  await block(patient);
  expect(await withheldFrom(otherUnitsNurse, patient)).toEqual([set.id]);
});
