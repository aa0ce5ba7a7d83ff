// The verifier is the only reader of what the sealer writes, so the two are tested together.
import { createTestingModule, newStaff } from '../../../../../test/support/testing-module.js';
import { newId } from '../../platform/ids.js';
import { AuditLog } from '../audit-log.js';
import { AuditModule } from '../audit.module.js';
import { AuditService } from '../audit.service.js';
import { Sealer } from './sealer.js';
import { Verifier } from './verifier.js';

const { get, sql } = await createTestingModule([AuditModule]);
const sealAll = () => get(Sealer).sealAll();
const verify = ({ careProvider }, checkpoint?) => get(Verifier).verify(careProvider, checkpoint);
const whole = (checked) => ({ valid: true, checked, firstBroken: null });

/** Writes this many records, and gives their ids. */
async function write(user, count) {
  const ids = Array.from({ length: count }, () => newId());
  await Promise.all(ids.map((id) => get(AuditLog).record(user, { id, action: 'read', resource: 'Patient' })));
  return ids;
}

async function chainLengths({ careProvider }) {
  const blocks = await sql('SELECT sequence::int FROM audit_block WHERE care_provider = $1 ORDER BY 1', [
    careProvider,
  ]);
  return blocks.map(({ sequence }) => sequence);
}

/** As the database's owner can, with the triggers that guard the log turned off. */
const tamper = (statement) => sql(`SET session_replication_role = replica; ${statement}`);

test('each care provider has a chain of its own, which is whole both before and after sealing', async () => {
  const [ours, theirs] = [newStaff().nurse, newStaff().nurse];
  await Promise.all([write(ours, 3), write(theirs, 1)]);
  expect([await chainLengths(ours), await verify(ours)]).toEqual([[], whole(3)]);

  await sealAll();
  await write(ours, 2);
  await sealAll();
  expect([await chainLengths(ours), await chainLengths(theirs)]).toEqual([[3, 5], [1]]);
  expect([await verify(ours), await verify(theirs)]).toEqual([whole(5), whole(1)]);
});

test('one call seals a backlog that is larger than a block', async () => {
  const { nurse } = newStaff();
  await write(nurse, 1001);
  await sealAll();
  expect([await chainLengths(nurse), await verify(nurse)]).toEqual([[1000, 1001], whole(1001)]);
});

test('sealers that run at once seal each record once', async () => {
  const { nurse } = newStaff();
  await write(nurse, 5);
  await Promise.all([sealAll(), sealAll(), sealAll()]);
  expect([await chainLengths(nurse), await verify(nurse)]).toEqual([[5], whole(5)]);
});

test.each([
  ['edited', `UPDATE audit_record SET action = 'search'`],
  ['removed', 'DELETE FROM audit_record'],
])('a record that was %s is named, and breaks no other care provider’s chain', async (cause, statement) => {
  const [ours, theirs] = [newStaff().nurse, newStaff().nurse];
  const [[, recordId]] = await Promise.all([write(ours, 3), write(theirs, 1)]);
  await sealAll();
  await tamper(`${statement} WHERE id = '${recordId}'`);

  expect(await verify(ours)).toMatchObject({
    valid: false,
    firstBroken: { recordId, reason: expect.stringContaining(cause) },
  });
  expect(await verify(theirs)).toEqual(whole(1));
});

test('a checkpoint holds while the chain grows, and not once the chain is cut short of it', async () => {
  const { nurse, auditor } = newStaff();
  const checkpoint = await get(AuditService).checkpoint(auditor);
  await write(nurse, 2);
  await sealAll();
  expect(await verify(nurse, checkpoint)).toEqual(whole(3));

  for (const table of ['audit_record', 'audit_block'])
    await tamper(`DELETE FROM ${table} WHERE care_provider = '${nurse.careProvider}'`);
  expect(await verify(nurse, checkpoint)).toMatchObject({ valid: false, firstBroken: { recordId: null } });
});
