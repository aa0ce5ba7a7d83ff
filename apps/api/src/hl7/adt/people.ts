import { Injectable } from '@nestjs/common';
import type { Identifier, Patient } from 'fhir/r4.js';
import { longestShownText, stringifyJson } from '#fhir-mapping';
import { identifierTerms } from '../../fhir/search/parameters.js';
import { Writer } from '../../fhir/writing/writer.js';
import { MergeService } from '../../patients/merging/merge.service.js';
import { PatientsService } from '../../patients/patients.service.js';
import { Settings } from '../../platform/settings.js';
import { yearOf } from '../../platform/time.js';
import type { Stored } from '../../record/store/stored.js';
import type { UnitOfWork } from '../../record/unit-of-work.js';
import { messageFault } from '../fault.js';
import { identifiersIn } from '../identification.js';
import { Lookup } from '../lookup.js';
import type { Sender } from '../senders.js';
import { isOlder } from './event-time.js';
import { EventTimeRepository } from './event-time.repository.js';
import type { PatientGroup } from './groups.js';
import { lackedBy, unknownPerson, withPerson, withProtection } from './person.js';

/** A Patient whose lock is held. */
export interface KnownPerson {
  id: string;
  resource: Patient;
  /** Of their stays, with the latest last. */
  encounterIds: string[];
}

/** Finds, registers, updates and merges the people that messages name. */
@Injectable()
export class People {
  constructor(
    private readonly writer: Writer,
    private readonly patients: PatientsService,
    private readonly merges: MergeService,
    private readonly lookup: Lookup,
    private readonly eventTimes: EventTimeRepository,
    private readonly settings: Settings,
  ) {}

  async find(work: UnitOfWork, identifiers: Identifier[]): Promise<KnownPerson | undefined> {
    // Otherwise two messages about a new patient would both register them, and one be refused.
    await work.transaction.lock(
      identifierTerms(identifiers, yearOf()).map((term) => `hl7 ${work.careProvider} ${term}`),
    );
    const foundId = await this.lookup.findPatient(work, identifiers);
    if (!foundId) return undefined;
    const { patientId: id, stays } = await this.patients.lock(work, foundId);
    const { resource } = (await work.store.byId<Patient>('Patient', id)) as Stored<Patient>;
    return { id, resource, encounterIds: stays.map(({ encounterId }) => encounterId) };
  }

  /** An old message may still add an identifier or a protection. Gives the Patient's id. */
  async save(
    work: UnitOfWork,
    known: KnownPerson | undefined,
    group: PatientGroup,
    recordedAt: Date,
  ): Promise<string> {
    const before = known?.resource ?? unknownPerson;
    const isOld = !!known && isOlder({ recordedAt }, await this.eventTimes.latestOf(work, known.id));
    const person = isOld ? before : withPerson(before, group.pid, this.settings.env.TIME_ZONE);
    const added = lackedBy(before, group.identifiers);
    if (added.some(({ value = '' }) => value.length > longestShownText))
      throw messageFault(`An identifier may have ${longestShownText} characters.`, group.pid.at(3));
    const identifier = [...(before.identifier ?? []), ...added];
    const resource = withProtection({ ...person, identifier }, group.pd1, !isOld);

    let id = known?.id;
    if (!id || stringifyJson(resource) !== stringifyJson(before)) {
      const [written] = await this.writer.write(work, [{ type: 'Patient', at: 'Patient', id, resource }]);
      id = written?.stored.id ?? '';
    }
    if (!isOld) await this.eventTimes.saveLatest(work, id, { recordedAt });
    return id;
  }

  /** MRG-1 names the record that goes, and PID-3 the one that stays, which need not be known yet. */
  async merge(work: UnitOfWork, group: PatientGroup, sender: Sender, recordedAt: Date): Promise<void> {
    if (!group.mrg) throw messageFault('An MRG segment is missing.', 'MRG', 100);
    const source = await this.find(work, identifiersIn(group.mrg, sender, 1));
    if (!source) throw messageFault('No patient has this identifier.', group.mrg.at(1), 204);
    const identifiers = lackedBy(source.resource, group.identifiers);
    // The two are one already.
    if (identifiers.length === 0) return;
    const target = await this.find(work, identifiers);
    const targetId = await this.save(work, target, { ...group, identifiers }, recordedAt);
    await this.merges.merge(work, { sourceId: source.id, targetId });
  }
}
