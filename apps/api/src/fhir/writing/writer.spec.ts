import { patientOf, ref, testNumbers, visit } from '../../../../../test/support/fhir.js';
import { recordOf } from '../../../../../test/support/record.js';
import { createTestingModule } from '../../../../../test/support/testing-module.js';
import { Writer } from './writer.js';

const testing = await createTestingModule();
const { nurse, writeAs, save } = recordOf(testing);
const change = (resource, fields?) => ({
  type: resource.resourceType,
  at: resource.resourceType,
  resource,
  ...fields,
});
const write = (...changes) => writeAs(nurse, (work) => testing.get(Writer).write(work, changes));
const rowCount = async () => (await testing.sql('SELECT FROM resource_row')).length;

test('a reference to another change of the request leads to the id that it gets', async () => {
  const encounter = visit({}, { subject: { reference: 'urn:uuid:1' } });
  const [first, second] = await write(change(encounter), change(patientOf(), { fullUrl: 'urn:uuid:1' }));
  expect([first.stored.resource.subject.reference, first.stored.patientId]).toEqual([
    second.stored.path,
    second.stored.id,
  ]);
});

test('an identity number is one Patient’s, and a refusal stores nothing of its request', async () => {
  await save(patientOf(testNumbers[0]));
  const before = await rowCount();
  await expect(write(change(patientOf()), change(patientOf(testNumbers[0])))).rejects.toMatchObject({
    status: 409,
  });
  expect(await rowCount()).toBe(before);
});

test('an update keeps the version before it, frees its old number, and must start from the latest', async () => {
  const patient = await save(patientOf(testNumbers[1]));
  const update = () =>
    write(change({ ...patientOf(testNumbers[2]), id: patient.id }, { id: patient.id, ifMatch: 'W/"1"' }));
  expect((await update())[0].stored.version).toBe(2);
  expect(await testing.sql('SELECT version FROM resource_history WHERE id = $1', [patient.id])).toEqual([
    { version: 1 },
  ]);
  expect((await save(patientOf(testNumbers[1]))).id).not.toBe(patient.id);
  await expect(update()).rejects.toMatchObject({ status: 412 });
});

test('a reference to another care provider’s patient leads nowhere', async () => {
  const foreign = await recordOf(testing).addPatient();
  await expect(save(visit(foreign))).rejects.toMatchObject({
    status: 422,
    faults: [{ field: 'Encounter.subject' }],
  });
});

test.each([
  ['5000 references', 5001, (patient) => ref(patient)],
  [
    '500 different conditional references',
    501,
    (_, index) => ({ reference: `Encounter?status=planned&identifier=${index}` }),
  ],
])('a request with more than %s is too large', async (limit, count, referenceOf) => {
  const patient = await save(patientOf());
  const extension = Array.from({ length: count }, (_, index) => ({
    url: 'urn:example:link',
    valueReference: referenceOf(patient, index),
  }));
  await expect(save(visit(patient, { extension }))).rejects.toMatchObject({
    status: 413,
    faults: [{ message: expect.stringContaining(limit) }],
  });
});
