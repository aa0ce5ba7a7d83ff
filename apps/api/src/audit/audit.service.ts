import { Injectable } from '@nestjs/common';
import { withPlusRestored } from '#fhir-mapping';
import type { Auditor } from '../auth/actor.js';
import { Database } from '../platform/database/database.js';
import { unavailable } from '../platform/failure.js';
import { pageOf, periodOf } from '../platform/http/paging.js';
import { isId } from '../platform/ids.js';
import { limits } from '../platform/limits.js';
import { Settings } from '../platform/settings.js';
import { yearOf } from '../platform/time.js';
import { AuditLog } from './audit-log.js';
import type { AuditAction, AuditRecord } from './audit-record.js';
import type { AuditPage, AuditQuery } from './audit.dto.js';
import { AuditRepository } from './audit.repository.js';
import type { AuditFilter } from './audit.repository.js';
import { AuditKeys } from './chain/audit-keys.js';
import { ChainRepository } from './chain/chain.repository.js';
import type { Checkpoint } from './chain/checkpoint.js';
import { Sealer } from './chain/sealer.js';
import type { Verification } from './chain/verification.js';
import { Verifier } from './chain/verifier.js';
import { PatientFinder } from './patient-finder.js';
import { PeopleRepository } from './people/people.repository.js';
import { RecordNames } from './people/record-names.js';

/** What an auditor does with the log. Each use is itself recorded. */
@Injectable()
export class AuditService {
  private readonly records: AuditRepository;
  private lastVerification: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly log: AuditLog,
    private readonly keys: AuditKeys,
    private readonly sealer: Sealer,
    private readonly verifier: Verifier,
    private readonly patients: PatientFinder,
    private readonly names: RecordNames,
  ) {
    this.records = new AuditRepository(database);
  }

  async search(auditor: Auditor, query: AuditQuery): Promise<AuditPage> {
    const filter = await this.filterOf(auditor, query);
    const page = await pageOf(query, (most) => this.records.find(filter, most));
    await this.recordUse(auditor, 'audit-query', query);
    return { ...page, items: await this.names.addTo(auditor.careProvider, page.items) };
  }

  async read(auditor: Auditor, id: string): Promise<AuditRecord | undefined> {
    await this.recordUse(auditor, 'audit-query', { id: id.slice(0, 64) });
    const found = await this.records.byIds(auditor.careProvider, [id].filter(isId));
    return (await this.names.addTo(auditor.careProvider, found))[0];
  }

  /** Every match, or the first `limit`, a page at a time. No connection is held between pages. */
  async export(auditor: Auditor, query: AuditQuery): Promise<AsyncIterable<AuditRecord[]>> {
    const filter = await this.filterOf(auditor, query);
    await this.recordUse(auditor, 'audit-export', query);
    return this.pages(filter, query.limit);
  }

  async checkpoint(auditor: Auditor): Promise<Checkpoint> {
    await this.recordUse(auditor, 'audit-checkpoint');
    await this.sealer.sealAll();
    const head = await this.database.withConnection(({ manager }) =>
      new ChainRepository(manager).head(auditor.careProvider),
    );
    if (!head) throw unavailable();
    const publicKey = this.keys.byId(head.keyId)?.publicKey.export({ type: 'spki', format: 'pem' });
    return { ...head, sealedAt: head.sealedAt.toISOString(), publicKey: publicKey?.toString() };
  }

  async verify(auditor: Auditor, saved?: Checkpoint): Promise<Verification> {
    await this.recordUse(auditor, 'audit-verify', { checkpoint: saved?.sequence });
    await this.sealer.sealAll();
    // One at a time: each holds a connection for long, and the wards need the rest.
    const verification = this.lastVerification.then(() => this.verifier.verify(auditor.careProvider, saved));
    this.lastVerification = verification.catch(() => undefined);
    return verification;
  }

  private async *pages(filter: AuditFilter, limit?: number): AsyncGenerator<AuditRecord[]> {
    for (let before = filter.before; ;) {
      const page = await this.records.find({ ...filter, before }, limit ?? limits.pageSize);
      yield await this.names.addTo(filter.careProvider, page);
      if (limit !== undefined || page.length < limits.pageSize) return;
      before = page.at(-1)?.id;
    }
  }

  private async filterOf({ careProvider }: Auditor, query: AuditQuery): Promise<AuditFilter> {
    const { actor, careUnit, action, outcome, cursor: before } = query;
    const patient = query.patient ? await this.namesOf(query.patient, careProvider) : undefined;
    return {
      careProvider,
      patient,
      actor,
      careUnit,
      action,
      outcome,
      before,
      ...periodOf(query, this.settings),
    };
  }

  private async namesOf(patient: string, careProvider: string): Promise<string[]> {
    const records = (await this.patients.find(withPlusRestored(patient, yearOf()))).filter(
      (record) => record.careProvider === careProvider,
    );
    const bare = patient.replace(/^Patient\//, '');
    const names = [patient, bare, ...records.map(({ id }) => id)];
    return [...new Set([...names, ...(await new PeopleRepository(this.database).aliasesOf(names))])];
  }

  private recordUse(auditor: Auditor, action: AuditAction, asked: object = {}): Promise<void> {
    const detail = JSON.stringify(asked);
    return this.log.record(auditor, {
      action,
      resource: 'audit',
      detail: detail === '{}' ? undefined : detail,
    });
  }
}
