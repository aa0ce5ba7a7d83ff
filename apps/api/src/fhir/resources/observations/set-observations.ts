import { Injectable } from '@nestjs/common';
import type { Observation } from 'fhir/r4.js';
import {
  completeCodes,
  hl7,
  kindOfObservation,
  news2VitalSigns,
  observationKinds,
  observationOf,
  observationsOf,
  quantityOf,
  referenceTo,
} from '#fhir-mapping';
import type { Clinician } from '../../../auth/actor.js';
import { StaffDirectory } from '../../../directory/staff-directory.js';
import type { Assignment } from '../../../directory/staff-directory.js';
import { RecordEvents } from '../../../record/unit-of-work.js';
import type { UnitOfWork } from '../../../record/unit-of-work.js';
import { measurementsIn } from '../../../vitals/vital-set.js';
import { SetRecorded, SetStruckOut } from '../../../vitals/vitals.events.js';
import { Writer } from '../../writing/writer.js';
import { Invalidation } from './invalidation.js';

const { NEWS2 } = observationKinds;
/** Cambio's profiles forbid `Observation.device`, so HL7's extension names it. */
const deviceUrl = hl7('observation-deviceCode');

/** Shows a set that came through another door as Observations, and strikes them out with it. */
@Injectable()
export class SetObservations {
  constructor(
    private readonly writer: Writer,
    private readonly invalidation: Invalidation,
    private readonly staff: StaffDirectory,
    events: RecordEvents,
  ) {
    events.on(SetRecorded, 'fhir', (event, work) => this.onRecorded(event, work as UnitOfWork<Clinician>));
    events.on(SetStruckOut, 'fhir', (event, work) => this.onStruckOut(event, work as UnitOfWork<Clinician>));
  }

  private async onRecorded(event: SetRecorded, work: UnitOfWork<Clinician>): Promise<void> {
    if (!event.needsObservations) return;
    const observations = observationsFor(event, await this.staff.assignmentIn(work, work.actor));
    await this.writer.insert(work, event.set.patientId, observations);
  }

  private async onStruckOut(
    { set, observationIds, reason }: SetStruckOut,
    work: UnitOfWork<Clinician>,
  ): Promise<void> {
    if (observationIds.length === 0) return;
    const { practitioner } = await this.staff.assignmentIn(work, work.actor);
    await this.invalidation.retract({ patientId: set.patientId, observationIds, reason }, practitioner, work);
  }
}

/** Complete as they are, so they are not validated again: the tests hold them to their profiles. */
function observationsFor(
  { set, ruleSet }: SetRecorded,
  { practitioner, careUnit }: Assignment,
): Observation[] {
  const { observationIds } = set;
  const occasion = {
    subject: referenceTo({ type: 'Patient', id: set.patientId }),
    effectiveDateTime: set.measuredAt,
    performer: [practitioner, careUnit],
  };
  const byType = observationsOf(measurementsIn(set), occasion, set.spo2Scale, ruleSet);
  if (observationIds.NEWS2) {
    const content = {
      valueQuantity: quantityOf(set.minimumScore, NEWS2.unit),
      note: set.note ? [{ text: set.note }] : undefined,
      derivedFrom: news2VitalSigns.map(({ type }) =>
        referenceTo({ type: 'Observation', id: observationIds[type] ?? '' }),
      ),
    };
    byType.set(NEWS2.type, observationOf(NEWS2, { ...occasion, performer: [practitioner] }, content));
  }

  return [...byType].map(([type, observation]) => {
    const kind = kindOfObservation(observation) ?? NEWS2;
    completeCodes(observation, kind);
    observation.id = observationIds[type];
    const device = set.devices?.[type];
    if (device)
      (observation.extension ??= []).push({ url: deviceUrl, valueCodeableConcept: { text: device } });
    observation.meta = { ...observation.meta, profile: [kind.url] };
    return observation;
  });
}
