import { Injectable } from '@nestjs/common';
import type { Observation, Provenance, Reference } from 'fhir/r4.js';
import { cutShort, enteredInError, idIn, kindOfObservation, nullify, referenceTo } from '#fhir-mapping';
import { AssessmentsService } from '../../../assessments/assessments.service.js';
import type { Clinician } from '../../../auth/actor.js';
import { PatientsService } from '../../../patients/patients.service.js';
import { Clock } from '../../../platform/clock.js';
import type { UnitOfWork } from '../../../record/unit-of-work.js';
import type { Stored } from '../../../record/store/stored.js';
import { Writer } from '../../writing/writer.js';
import { unprocessable } from '../../../platform/failure.js';

export interface Invalidated {
  patientId: string;
  observationIds: string[];
  reason: string;
}

/** Strikes out observations, and every one that rests on them. */
@Injectable()
export class Invalidation {
  constructor(
    private readonly writer: Writer,
    private readonly patients: PatientsService,
    private readonly assessments: AssessmentsService,
    private readonly clock: Clock,
  ) {}

  /** What follows from a Provenance. */
  async invalidate(
    { patientId, observationIds, reason }: Invalidated,
    work: UnitOfWork<Clinician>,
  ): Promise<void> {
    await this.patients.lock(work, patientId);
    const targets = await work.store.byIds<Observation>(observationIds);
    // One that an earlier entry of the same bundle took along is no mistake of the sender's.
    const isJustStruck = ({ path }: Stored): boolean =>
      work.entries.some(({ action, resource }) => action === 'invalidate' && resource === path);
    const spent = targets.find((target) => !stands(target) && !isJustStruck(target));
    if (spent)
      throw unprocessable([
        { field: 'Provenance.target', message: `${spent.path} is already entered-in-error.` },
      ]);

    const falling = new Map<string, Stored<Observation>>();
    for (
      let found = targets.filter((target) => !isJustStruck(target));
      found.length > 0;
      found = (await dependentsOf(found, patientId, work)).filter(({ id }) => !falling.has(id))
    )
      for (const each of found) falling.set(each.id, each);

    const struck = [...falling.values()].map((stored): [Stored<Observation>, Observation] => [
      stored,
      { ...stored.resource, status: 'entered-in-error' },
    ]);
    await this.writer.amend(work, struck, 'invalidate', reason.slice(0, 1000));
    // An escalation shows the reason, so it gets the bedside's limit. The Provenance keeps it whole.
    await this.assessments.strikeOutValues(work, patientId, [...falling.keys()], cutShort(reason, 1000));
  }

  /** For Vaka's own invalidations, which leave a Provenance as a client's do. Skips what is struck out already. */
  async retract(
    { patientId, observationIds, reason }: Invalidated,
    agent: Reference,
    work: UnitOfWork<Clinician>,
  ): Promise<void> {
    await this.patients.lock(work, patientId);
    const standing = (await work.store.byIds<Observation>(observationIds)).filter(stands);
    if (standing.length === 0) return;
    const resource: Provenance = {
      resourceType: 'Provenance',
      target: standing.map(referenceTo),
      recorded: this.clock.date().toISOString(),
      reason: [enteredInError(reason)],
      activity: nullify,
      agent: [{ who: agent }],
    };
    await this.writer.write(work, [{ type: 'Provenance', at: 'Provenance', resource }]);
  }
}

const stands = ({ resource }: Stored<Observation>): boolean => resource.status !== 'entered-in-error';

/** A saturation falls with its oxygen. A panel only lists its members, and stands without one. */
async function dependentsOf(
  observations: Stored[],
  patientId: string,
  { store }: UnitOfWork,
): Promise<Stored<Observation>[]> {
  const ids = observations.map(({ id }) => id);
  const linked = await store.all<Observation>({
    type: 'Observation',
    patients: [patientId],
    terms: [ids.flatMap((id) => [{ term: `derived-from=${id}` }, { term: `has-member=${id}` }])],
  });
  const restsOnThem = ({ resource }: Stored<Observation>): boolean =>
    !!kindOfObservation(resource) || !!resource.derivedFrom?.some((each) => ids.includes(idIn(each) ?? ''));
  return linked.filter((each) => stands(each) && restsOnThem(each));
}
