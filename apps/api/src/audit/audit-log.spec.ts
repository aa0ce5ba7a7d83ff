import { createTestingModule, newStaff } from '../../../../test/support/testing-module.js';
import { Database } from '../platform/database/database.js';
import { AuditLog } from './audit-log.js';
import { AuditModule } from './audit.module.js';
import { AuditService } from './audit.service.js';

const { get, sql } = await createTestingModule([AuditModule]);
const log = get(AuditLog);
const reading = (fields = {}) => ({ action: 'read', resource: 'Patient', ...fields });
const recordsOf = async (auditor, action = 'read') =>
  (await get(AuditService).search(auditor, { action })).items;

test('a record says who did what, to which patients, and in which request', async () => {
  const { nurse, auditor } = newStaff();
  await log.record(nurse, reading({ patients: ['b', 'a', 'b'] }));
  expect(await recordsOf(auditor)).toMatchObject([
    {
      actor: nurse.hsaId,
      role: 'clinician',
      careUnit: nurse.careUnit,
      requestId: nurse.requestId,
      outcome: 'success',
      resource: 'Patient',
      patients: ['b', 'a'],
    },
  ]);
});

test('records that are written at once are each stored once, under their own care provider', async () => {
  const providers = [newStaff(), newStaff()];
  const details = Array.from({ length: 20 }, (_, index) => String(index));
  await Promise.all(
    details.flatMap((detail) => providers.map(({ nurse }) => log.record(nurse, reading({ detail })))),
  );

  for (const { nurse, auditor } of providers) {
    const records = (await recordsOf(auditor)).reverse();
    expect(records).toMatchObject(details.map((detail) => ({ detail, actor: nurse.hsaId })));
  }
});

test('a patient’s own reading goes in the log of the care provider whose data it was', async () => {
  const { nurse, auditor } = newStaff();
  const patient = { role: 'patient', subject: 'patient', requestId: nurse.requestId };
  await log.record(patient, reading({ careProvider: nurse.careProvider }));
  expect(await recordsOf(auditor)).toMatchObject([{ actor: 'patient', role: 'patient' }]);
});

test('the record of a change is kept only if the change commits', async () => {
  const { nurse, auditor } = newStaff();
  const change = (detail, finish) =>
    get(Database).transaction(async (transaction) => {
      await log.recordWithin(transaction, nurse, [{ action: 'update', resource: 'Patient', detail }]);
      await finish();
    });

  await expect(change('undone', () => Promise.reject(new Error('Refused')))).rejects.toThrow('Refused');
  await change('kept', () => undefined);
  expect(await recordsOf(auditor, 'update')).toMatchObject([{ detail: 'kept' }]);
});

test('a record that cannot be written fails with 503, and the next is written', async () => {
  const { nurse, auditor } = newStaff();
  await sql('ALTER TABLE audit_record ADD CONSTRAINT closed CHECK (false) NOT VALID');
  const result = await log.record(nurse, reading({ detail: 'refused' })).catch((error) => error);
  await sql('ALTER TABLE audit_record DROP CONSTRAINT closed');
  await log.record(nurse, reading({ detail: 'written' }));

  expect(result).toMatchObject({ status: 503 });
  expect(await recordsOf(auditor)).toMatchObject([{ detail: 'written' }]);
});
