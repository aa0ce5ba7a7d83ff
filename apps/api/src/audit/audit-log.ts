import { Injectable } from '@nestjs/common';
import type { User } from '../auth/actor.js';
import { Batcher } from '../platform/database/batcher.js';
import { translated } from '../platform/database/errors.js';
import { Database } from '../platform/database/database.js';
import type { Sql } from '../platform/database/sql.js';
import type { Transaction } from '../platform/database/transaction.js';
import { unavailable } from '../platform/failure.js';
import { newId } from '../platform/ids.js';
import { actorOf, noCareProvider } from './audit-record.js';
import type { AuditEntry } from './audit-record.js';
import { AuditKeys } from './chain/audit-keys.js';
import { StaffIdentities } from './people/staff-identities.js';
import { insertRecords } from './storage/insert-records.js';
import { signedTextOf } from './storage/stored-record.js';
import type { StoredRecord } from './storage/stored-record.js';

/** Writes the audit log. Whatever keeps a record from being written fails its request with 503. */
@Injectable()
export class AuditLog {
  private readonly batcher: Batcher<StoredRecord>;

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
  async recordWithin(transaction: Transaction, user: User, entries: AuditEntry[]): Promise<void> {
    if (this.staff.isNew(user)) await this.staff.rememberWithin(transaction, user);
    if (entries.length > 0)
      await insert(
        transaction,
        entries.map((entry) => this.sign(user, entry)),
      );
  }

  private sign(user: User, entry: AuditEntry): StoredRecord {
    const {
      id = newId(),
      action,
      outcome = 'success',
      careProvider,
      resource,
      detail,
      otherUnit,
      opening,
    } = entry;
    const rest = { requestId: user.requestId, resource, detail, otherUnit, opening };
    const parts = {
      id,
      action,
      outcome,
      actor: actorOf(user),
      subject: user.subject,
      actorName: user.name,
      role: user.role,
      careUnit: user.careUnit,
      careProvider: careProvider ?? user.careProvider ?? noCareProvider,
      patients: patientsOf(entry),
      purpose: user.purpose,
      content: JSON.stringify(Object.assign(rest, entry.calculation)),
    };
    return Object.assign(parts, { mac: this.keys.current.mac(signedTextOf(parts)) });
  }
}

function patientsOf({ action, patients = [] }: AuditEntry): string[] {
  if (patients.length < 2) return patients;
  const distinct = [...new Set(patients)];
  // A board shows the same patients in a changing order. Sorted, they share one stored list.
  return action === 'search' ? distinct.sort() : distinct;
}

async function insert(sql: Sql, records: StoredRecord[]): Promise<void> {
  try {
    await insertRecords(sql, records);
  } catch (error) {
    throw unavailable(translated(error));
  }
}
