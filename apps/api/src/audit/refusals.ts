import { Injectable } from '@nestjs/common';
import type { AdmittedRequest } from '../auth/roles.js';
import type { Forbidden } from '../platform/failure.js';
import { FailureFilter } from '../platform/http/failure-filter.js';
import { AuditLog } from './audit-log.js';
import type { AuditEntry } from './audit-record.js';
import { PatientFinder } from './patient-finder.js';

/** Records every 403, wherever it was raised, before it is sent. */
@Injectable()
export class Refusals {
  constructor(
    failures: FailureFilter,
    private readonly log: AuditLog,
    private readonly patients: PatientFinder,
  ) {
    failures.onRefusal((refusal, request) => this.record(refusal, request as AdmittedRequest));
  }

  private async record(refusal: Forbidden, request: AdmittedRequest): Promise<void> {
    const user = (request as Partial<AdmittedRequest>).actor ?? request.caller.asUser(request.id);
    const entry: AuditEntry = {
      action: 'access',
      outcome: 'denied',
      resource: `${request.method} ${request.url.replace(/\?.*/, '').slice(0, 300)}`,
      detail: refusal.faults[0]?.message,
      patients: [...refusal.patients, ...(/(?<=\/patients?\/)[\da-f-]{36}/i.exec(request.url) ?? [])],
    };
    // A patient belongs to no care provider, so each that keeps a record of them is told.
    const records =
      user.role === 'patient' && user.identityNumber ? await this.patients.find(user.identityNumber) : [];
    const entries = records.map(({ careProvider, id }) => ({ ...entry, careProvider, patients: [id] }));
    await Promise.all((entries.length > 0 ? entries : [entry]).map((each) => this.log.record(user, each)));
  }
}
