import { createTestingModule, newStaff } from '../../../../../test/support/testing-module.js';
import { AuditLog } from '../audit-log.js';
import { AuditModule } from '../audit.module.js';
import { AuditService } from '../audit.service.js';
import { ReviewService } from './review.service.js';

const { get, clock } = await createTestingModule([AuditModule]);
const reviews = get(ReviewService);
const always = { from: '2020-01-01', to: '2100-01-01' };
const actorsIn = ({ members }) => members.map(({ actor }) => actor).sort();
const refusal = (status, code) => ({ status, faults: [{ code }] });

/** A care provider where two nurses and a system have read a record a minute ago. */
async function activeProvider() {
  const staff = newStaff();
  for (const user of [staff.nurse, staff.nurse, staff.otherUnitsNurse, staff.integration])
    await get(AuditLog).record(user, { action: 'read', resource: 'Patient' });
  clock.advanceMinutes(1);
  return staff;
}

test('a draw is among the staff who left a record, at one care unit if that is asked for', async () => {
  const { nurse, otherUnitsNurse, auditor } = await activeProvider();
  expect(actorsIn(await reviews.draw(auditor, always))).toEqual([nurse.hsaId, otherUnitsNurse.hsaId]);
  expect(await reviews.draw(auditor, { ...always, size: 1 })).toMatchObject({ population: 2, members: [{}] });
  expect(await reviews.draw(auditor, { ...always, careUnit: nurse.careUnit })).toMatchObject({
    population: 1,
    members: [{ actor: nurse.hsaId, recordCount: 2 }],
  });
});

test('a period that has not ended is cut off at the draw', async () => {
  const { auditor } = await activeProvider();
  const before = clock.now();
  const end = Date.parse((await reviews.draw(auditor, always)).to);
  expect(end).toBeGreaterThanOrEqual(before);
  expect(end).toBeLessThanOrEqual(clock.now());
});

test('an auditor who is also a nurse neither draws nor marks herself', async () => {
  const { nurse, otherUnitsNurse, auditor } = await activeProvider();
  const both = { ...auditor, hsaId: nurse.hsaId };
  expect(actorsIn(await reviews.draw(both, always))).toEqual([otherUnitsNurse.hsaId]);

  const { id } = await reviews.draw(auditor, always);
  await expect(reviews.mark(both, id, { actor: nurse.hsaId, verdict: 'in-order' })).rejects.toMatchObject(
    refusal(422, 'own-review'),
  );
});

test('a sign-off needs a mark on every member, and keeps the latest marks for good', async () => {
  const { nurse, auditor } = await activeProvider();
  const { id } = await reviews.draw(auditor, { ...always, careUnit: nurse.careUnit });
  const mark = (verdict) => reviews.mark(auditor, id, { actor: nurse.hsaId, verdict });
  await expect(reviews.signOff(auditor, id)).rejects.toMatchObject(refusal(409, 'review-unmarked'));

  await mark('in-order');
  await mark('follow-up');
  await reviews.signOff(auditor, id);
  await expect(mark('in-order')).rejects.toMatchObject(refusal(409, 'review-signed-off'));
  expect(await reviews.read(auditor, id)).toMatchObject({
    status: 'signed-off',
    intact: true,
    members: [{ mark: { verdict: 'follow-up' } }],
  });
});

test('another care provider’s auditor finds no review, and the attempt is audited', async () => {
  const { id } = await reviews.draw((await activeProvider()).auditor, always);
  const stranger = newStaff().auditor;
  await expect(reviews.signOff(stranger, id)).rejects.toMatchObject({ status: 404 });

  expect((await get(AuditService).search(stranger, {})).items).toMatchObject([
    { action: 'review-sign-off', outcome: 'not-found' },
  ]);
  expect((await reviews.list(stranger, {})).items).toEqual([]);
});
