import { Injectable } from '@nestjs/common';
import type { User } from '../auth/actor.js';
import { Batcher } from '../platform/database/batcher.js';
import { Database } from '../platform/database/database.js';
import type { Sql } from '../platform/database/sql.js';
import type { Transaction } from '../platform/database/transaction.js';
import { unavailable } from '../platform/failure.js';
import { newId, timeOfId } from '../platform/ids.js';
import { actorOf, noCareProvider } from './audit-record.js';
import type { AuditEntry, AuditRecord } from './audit-record.js';
import { AuditRepository } from './audit.repository.js';
import type { SignedRecord } from './audit.repository.js';
import { AuditKeys } from './chain/audit-keys.js';
import { StaffIdentities } from './people/staff-identities.js';

/** Writes the audit log. Whatever keeps a record from being written fails its request with 503. */
@Injectable()
export class AuditLog {
  private readonly batcher: Batcher<SignedRecord>;

  constructor(
    database: Database,
    private readonly keys: AuditKeys,
    private readonly staff: StaffIdentities,
  ) {
    this.batcher = new Batcher((records) => insert(database, records), 500);
  }

  /** For a request that changes nothing else. Resolves once the record is committed. */
  record(user: User, entry: AuditEntry): Promise<void> {
    const signed = this.sign(user, entry);
    if (!this.staff.isNew(user)) return this.batcher.add(signed);
    return this.staff.remember(user).then(() => this.batcher.add(signed));
  }

  /** For a change: the records commit with it, or neither does. */
  recordWithin(transaction: Transaction, user: User, entries: AuditEntry[]): void {
    if (this.staff.isNew(user)) this.staff.rememberWithin(transaction, user);
    transaction.append(
      insert,
      entries.map((entry) => this.sign(user, entry)),
    );
  }

  private sign(user: User, entry: AuditEntry): SignedRecord {
    const { id = newId(), action, outcome = 'success', patients = [], careProvider } = entry;
    const record: AuditRecord = {
      id,
      time: timeOfId(id).toISOString(),
      action,
      outcome,
      actor: actorOf(user),
      subject: user.subject,
      actorName: user.name,
      role: user.role,
      careUnit: user.careUnit,
      careProvider: careProvider ?? user.careProvider ?? noCareProvider,
      patients: patients.length > 1 ? [...new Set(patients)] : patients,
      purpose: user.purpose,
      requestId: user.requestId,
      resource: entry.resource,
      detail: entry.detail,
      otherUnit: entry.otherUnit,
      opening: entry.opening,
    };
    const content = JSON.stringify(Object.assign(record, entry.calculation));
    return { record, content, mac: this.keys.current.mac(content) };
  }
}

/** Not async: a fault before the statement is sent must be thrown before the COMMIT is. */
function insert(sql: Sql, records: SignedRecord[]): Promise<void> {
  return new AuditRepository(sql).insert(records).then(
    () => undefined,
    (error: unknown) => Promise.reject(unavailable(error)),
  );
}
