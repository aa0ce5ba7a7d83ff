import { randomUUID } from 'node:crypto';
import { createTestingModule, newStaff } from '../../../../test/support/testing-module.js';
import { SetDoubtEntity } from '../patients/merging/set-doubt.entity.js';
import { AccessPolicy } from './access-policy.js';
import { RecordModule } from './record.module.js';

const { read, write, sql } = await createTestingModule([RecordModule]);
const [ours, theirs] = [newStaff().nurse, newStaff().nurse];
const [own, neighbour, foreign] = [randomUUID(), randomUUID(), randomUUID()];
const doubts = (work) => work.repository(SetDoubtEntity);
const idsOf = (rows) => rows.map(({ patientId }) => patientId);
const since = new Date(1000);

beforeAll(async () => {
  await write(ours, (work) =>
    doubts(work).insert([own, neighbour].map((patientId) => ({ patientId, since }))),
  );
  await write(theirs, (work) =>
    doubts(work).insert({ patientId: foreign, since, careProvider: ours.careProvider }),
  );
});

test('a new row belongs to the actor’s care provider, whatever it says', async () => {
  expect(await sql('SELECT care_provider FROM set_doubt WHERE patient_id = $1', [foreign])).toEqual([
    { care_provider: theirs.careProvider },
  ]);
});

test('no way of reading finds another care provider’s row', async () => {
  const either = [{ patientId: own }, { patientId: foreign }];
  const found = await read(ours, async (work) => [
    idsOf(await doubts(work).findBy(either)),
    await doubts(work).findOneBy({ patientId: foreign }),
    await doubts(work).existsBy({ patientId: foreign }),
    idsOf(await doubts(work).createQueryBuilder('doubt').andWhere({ patientId: foreign }).getMany()),
  ]);
  expect(found).toEqual([[own], null, false, []]);
});

test('no update or delete reaches another care provider’s row', async () => {
  const either = [{ patientId: neighbour }, { patientId: foreign }];
  const counts = await write(ours, async (work) => [
    await doubts(work).update(either, { since: new Date(2000) }),
    await doubts(work).delete([{ patientId: randomUUID() }, { patientId: foreign }]),
  ]);
  expect(counts).toEqual([1, 0]);
  expect(await read(theirs, (work) => doubts(work).find({}))).toMatchObject([{ patientId: foreign, since }]);
});

test('a patient finds only her own rows', async () => {
  const policy = AccessPolicy.ofPatient([{ careProvider: ours.careProvider, id: own }]);
  expect(idsOf(await read(ours, (work) => doubts(work.seenUnder(policy)).find({})))).toEqual([own]);
});
