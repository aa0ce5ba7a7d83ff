import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { Clock } from '../../platform/clock.js';
import type { Sql } from '../../platform/database/sql.js';
import type { Auditor } from '../../auth/actor.js';
import { Database } from '../../platform/database/database.js';
import { periodOf } from '../../platform/http/paging.js';
import { Settings } from '../../platform/settings.js';
import type { Span } from '../../platform/time.js';
import { isoOf } from '../../platform/time.js';
import { AuditLog } from '../audit-log.js';
import { AuditRepository } from '../audit.repository.js';
import { LongReads } from '../long-reads.js';
import { PeopleRepository } from '../people/people.repository.js';
import { detailsOf, RecordNames } from '../people/record-names.js';
import { StaffIdentities } from '../people/staff-identities.js';
import { findingsOf, flagNames, spanOfUses } from './flag-rules.js';
import type { Finding, Use, UsedPerson } from './flag-rules.js';
import { mostRecordsInFlag } from './flag.dto.js';
import type { Flag, FlagPage, FlagQuery } from './flag.dto.js';
import { UseRepository } from './use.repository.js';

const defaultPeriodMs = 31 * 24 * 3_600_000;

/** Works the flags out from the log when they are asked for, so that writing a record costs nothing more. */
@Injectable()
export class FlagService {
  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly log: AuditLog,
    private readonly longReads: LongReads,
    private readonly names: RecordNames,
    private readonly staff: StaffIdentities,
    private readonly clock: Clock,
  ) {}

  async list(auditor: Auditor, query: FlagQuery): Promise<FlagPage> {
    const { from, to } = periodOf(query, this.settings);
    const end = to ?? Math.max(this.clock.now(), from ?? 0) + 1;
    const period = { start: from ?? Math.min(end, this.clock.now()) - defaultPeriodMs, end };
    const { careProvider } = auditor;
    await this.log.record(auditor, {
      action: 'audit-query',
      resource: 'audit/flags',
      detail: JSON.stringify(query),
    });

    const staffWith = await this.staff.finderFor(careProvider);
    const { found, ...page } = await this.longReads.run(async (snapshot) => {
      const uses = new UseRepository(snapshot.manager, careProvider);
      const peopleIn = peopleLookUp(snapshot, careProvider, staffWith);
      const { findings, ...rest } = await pageOfFindings(uses, peopleIn, period, query);
      const found = [];
      for (const finding of findings)
        found.push({ ...finding, ...(await uses.recordsOf(finding, mostRecordsInFlag)) });
      return { ...rest, found };
    });

    const newest = await new AuditRepository(this.database).byIds(
      careProvider,
      found.flatMap(({ ids }) => ids[0] ?? []),
    );
    const named = await this.names.addTo(careProvider, newest);
    const people = await new PeopleRepository(this.database).patients(
      careProvider,
      found.flatMap(({ patient }) => patient ?? []),
    );
    const items = found.map(({ flag, actor, patient, uses, ids, count }): Flag => {
      const span = spanOfUses(uses);
      return {
        flag,
        actor,
        actorName: named.find(({ id }) => id === ids[0])?.actorName,
        patient,
        patientDetails: patient ? detailsOf(patient, people.get(patient)) : undefined,
        records: ids,
        recordCount: count,
        firstAt: isoOf(span.start),
        lastAt: isoOf(span.end - 1),
      };
    });
    return { items, ...page, from: isoOf(period.start), to: isoOf(period.end - 1) };
  }
}

type PeopleIn = (uses: Use[]) => Promise<Map<string, UsedPerson>>;

/** Colleagues share their patients, so most are looked up only once. */
function peopleLookUp(
  sql: Sql,
  careProvider: string,
  staffWith: (identityNumbers: string[]) => string[],
): PeopleIn {
  const repository = new PeopleRepository(sql);
  const seen = new LRUCache<string, UsedPerson>({ max: 50_000 });
  return async (uses) => {
    const people = new Map<string, UsedPerson>();
    const unseen: string[] = [];
    for (const { patient } of uses) {
      const person = patient && seen.get(patient);
      if (person) people.set(patient, person);
      else if (patient) unseen.push(patient);
    }
    for (const [patient, { id, isProtected, numbers }] of await repository.patients(careProvider, unseen)) {
      const person = { id, isProtected, actors: staffWith(numbers) };
      people.set(patient, person);
      seen.set(patient, person);
    }
    return people;
  };
}

/** Sorts as the reply does, and is the cursor. The user is in hex so that it needs no escaping in a URL. */
const positionOf = ({ flag, actor, patient }: Finding): string =>
  `${flagNames.indexOf(flag)}.${Buffer.from(actor).toString('hex')}.${patient ?? ''}`;

/** Counts every finding, and keeps only those of the page. */
async function pageOfFindings(
  repository: UseRepository,
  peopleIn: PeopleIn,
  period: Span,
  { limit = 100, cursor = '', ...filter }: FlagQuery,
): Promise<Pick<FlagPage, 'totals' | 'nextCursor'> & { findings: Finding[] }> {
  const totals = Object.fromEntries(flagNames.map((flag) => [flag, 0])) as FlagPage['totals'];
  let kept: { position: string; finding: Finding }[] = [];
  for await (const [actor, uses] of repository.byActor(period, filter.actor)) {
    for (const finding of findingsOf(actor, uses, await peopleIn(uses))) {
      totals[finding.flag]++;
      const position = positionOf(finding);
      if (position > cursor && (!filter.flag || filter.flag === finding.flag))
        kept.push({ position, finding });
    }
    kept = kept.sort((a, b) => (a.position < b.position ? -1 : 1)).slice(0, limit + 1);
  }
  const page = kept.slice(0, limit);
  const nextCursor = kept.length > limit ? (page.at(-1)?.position ?? null) : null;
  return { findings: page.map(({ finding }) => finding), totals, nextCursor };
}
