import { patientOf } from '../../../../../test/support/fhir.js';
import { recordOf } from '../../../../../test/support/record.js';
import { createTestingModule } from '../../../../../test/support/testing-module.js';
import { MergeService } from './merge.service.js';

const testing = await createTestingModule();
const { integration, addWard, addPatient, admit, save, recordSet, historyOf } = recordOf(testing);
const { beds } = await addWard({ bedCount: 3 });
const act = (action) => (source, target, isPreview?) =>
  testing.write(integration, (work) =>
    testing.get(MergeService)[action](work, { sourceId: source.id, targetId: target.id, isPreview }),
  );
const [merge, unmerge] = [act('merge'), act('unmerge')];
const conflict = (code) => ({ status: 409, faults: [{ code }] });

test('a chain of merges is one person under the last Patient, and an unmerge parts it at that link', async () => {
  const [first, second, third] = [await admit(beds[0]), await addPatient(), await addPatient()];
  await merge(first, second);
  await merge(second, third);
  expect(await historyOf(first)).toMatchObject({
    patientId: third.id,
    stays: [{ encounterId: first.stay.id }],
  });

  await unmerge(second, third);
  expect((await historyOf(first)).patientId).toBe(second.id);
  expect(await historyOf(third)).toMatchObject({ recordIds: [third.id], stays: [] });
});

test('a preview changes nothing', async () => {
  const [source, target] = [await addPatient(), await addPatient()];
  await merge(source, target, true);
  expect((await historyOf(source)).recordIds).toEqual([source.id]);
});

test('a merge that could harm a patient, or means nothing, is refused with its cause', async () => {
  const [one, other] = [await admit(beds[1]), await admit(beds[2])];
  const dead = await save(patientOf(undefined, { deceasedBoolean: true }), integration);
  await expect(merge(one, one)).rejects.toMatchObject(conflict('same-patient'));
  await expect(merge(one, other)).rejects.toMatchObject(conflict('both-admitted'));
  await expect(merge(dead, one)).rejects.toMatchObject(conflict('dead-and-in-care'));
  await expect(unmerge(one, other)).rejects.toMatchObject(conflict('not-merged'));
});

test('an unmerge lists a set from in between, and casts doubt on the sets of both', async () => {
  const [source, target] = [await addPatient(), await addPatient()];
  await merge(source, target);
  const set = await recordSet(source);
  expect(await unmerge(source, target)).toContainEqual(
    expect.objectContaining({ reference: `assessments/${set.id}` }),
  );
  for (const patient of [source, target])
    expect((await historyOf(patient)).setsDoubtedAt).toBeGreaterThanOrEqual(Date.parse(set.recordedAt));
});
