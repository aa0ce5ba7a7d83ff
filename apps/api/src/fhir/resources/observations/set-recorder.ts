import { Injectable } from '@nestjs/common';
import {
  news2VitalSigns,
  observationKinds,
  observationOf,
  observationsOf,
  quantityOf,
  referenceTo,
} from '#fhir-mapping';
import type { Measurement, Spo2Scale } from '#scoring';
import type { Assignment } from '../directory/staff.js';
import type { UnitOfWork } from '../../../record/unit-of-work.js';
import { Writer } from '../../writing/writer.js';

export interface MeasuredSet {
  patientId: string;
  measuredAt: Date;
  measurements: Measurement[];
  spo2Scale: Spo2Scale;
  /** For a complete NEWS2. It is worked out again from the Observations, and must agree. */
  news2Score?: number;
  note?: string;
}

const { NEWS2 } = observationKinds;
const urlOf = (type: string): string => `urn:vaka:${type}`;

/** Stores a set from the bedside as Observations, under the same rules as those that arrive over FHIR. */
@Injectable()
export class SetRecorder {
  constructor(private readonly writer: Writer) {}

  /** Gives their ids by type. The caller audits the calculation, and no listener is told. */
  async record(
    work: UnitOfWork,
    set: MeasuredSet,
    { practitioner, careUnit }: Assignment,
  ): Promise<Record<string, string>> {
    const subject = referenceTo({ type: 'Patient', id: set.patientId });
    const effectiveDateTime = set.measuredAt.toISOString();
    const observations = observationsOf(
      set.measurements,
      { subject, effectiveDateTime, performer: [practitioner, careUnit] },
      set.spo2Scale,
    );
    if (set.news2Score !== undefined) {
      const content = {
        valueQuantity: quantityOf(set.news2Score, NEWS2.unit),
        note: set.note ? [{ text: set.note }] : undefined,
        derivedFrom: news2VitalSigns.map(({ type }) => ({ reference: urlOf(type) })),
      };
      observations.set(
        NEWS2.type,
        observationOf(NEWS2, { subject, effectiveDateTime, performer: [practitioner] }, content),
      );
    }

    const changes = [...observations].map(([type, resource]) => ({
      type: 'Observation',
      resource,
      at: type,
      fullUrl: urlOf(type),
    }));
    const written = await this.writer.store(work, changes);
    return Object.fromEntries(written.map(({ draft }) => [draft.at, draft.id]));
  }
}
