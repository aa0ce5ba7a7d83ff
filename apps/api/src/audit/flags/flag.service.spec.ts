import { randomUUID } from 'node:crypto';
import { createTestingModule, newStaff } from '../../../../../test/support/testing-module.js';
import { AuditLog } from '../audit-log.js';
import { AuditModule } from '../audit.module.js';
import { AuditService } from '../audit.service.js';
import { FlagService } from './flag.service.js';

const { get, clock } = await createTestingModule([AuditModule]);
const use = (user, action, patient, fields = {}) =>
  get(AuditLog).record(user, { action, resource: 'Patient', patients: [patient], ...fields });

/** Asks a minute later, so that every record so far is inside the period. */
function list(auditor, query = {}) {
  clock.advanceMinutes(1);
  return get(FlagService).list(auditor, query);
}

test('a reading is flagged until the reader herself documents on that patient', async () => {
  const { nurse, otherUnitsNurse, auditor } = newStaff();
  const patient = randomUUID();
  await use(nurse, 'read', patient);
  await use(nurse, 'read', patient);
  await use(nurse, 'assess', randomUUID());
  await use(otherUnitsNurse, 'assess', patient);
  expect((await list(auditor)).items).toMatchObject([
    { flag: 'read-without-documenting', actor: nurse.hsaId, patient, recordCount: 2 },
  ]);

  await use(nurse, 'assess', patient);
  expect((await list(auditor)).items).toEqual([]);
});

test('the gravest flag comes first, and the totals count those on every page', async () => {
  const { nurse, auditor } = newStaff();
  await use(nurse, 'read', randomUUID(), { otherUnit: true });
  await use(nurse, 'open-record', randomUUID(), { opening: 'emergency' });

  const first = await list(auditor, { limit: 2 });
  expect(first).toMatchObject({
    items: [{ flag: 'emergency' }, { flag: 'other-unit' }],
    totals: { emergency: 1, 'other-unit': 1, 'read-without-documenting': 1, 'own-record': 0 },
  });
  expect(await list(auditor, { limit: 2, cursor: first.nextCursor })).toMatchObject({
    items: [{ flag: 'read-without-documenting' }],
    totals: first.totals,
    nextCursor: null,
  });
});

test('neither a system nor another care provider’s staff is flagged, and the asking is audited', async () => {
  const { integration, auditor } = newStaff();
  await use(integration, 'read', randomUUID());
  await use(newStaff().nurse, 'read', randomUUID());

  expect((await list(auditor)).items).toEqual([]);
  expect((await get(AuditService).search(auditor, { action: 'audit-query' })).items).toMatchObject([
    { actor: auditor.subject, resource: 'audit/flags' },
  ]);
});

test('a flag is listed for 31 days, and after that only when its period is asked for', async () => {
  const { nurse, auditor } = newStaff();
  const offsetMs = clock.offsetMs;
  await use(nurse, 'open-record', randomUUID(), { opening: 'emergency' });

  clock.advanceMinutes(30 * 24 * 60);
  const within = await list(auditor);
  clock.advanceMinutes(2 * 24 * 60);
  const [after, asked] = [await list(auditor), await list(auditor, { from: '2020-01-01' })];
  clock.offsetMs = offsetMs;
  expect([within, after, asked].map(({ totals }) => totals.emergency)).toEqual([1, 0, 1]);
});
