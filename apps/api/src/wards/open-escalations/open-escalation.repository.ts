import { Injectable } from '@nestjs/common';
import type { Patient } from 'fhir/r4.js';
import { isProtected, personOf } from '#fhir-mapping';
import type { PatientHistory } from '../../patients/patient-history.js';
import type { Place } from '../../patients/stay.js';
import { timeOfId } from '../../platform/ids.js';
import { Settings } from '../../platform/settings.js';
import { yearOf } from '../../platform/time.js';
import { idsOfPerson, survivorOf } from '../../record/same-person.js';
import type { ReadWork } from '../../record/unit-of-work.js';
import type { Escalation } from '../escalations/escalation.dto.js';
import { EscalationEntity } from '../escalations/escalation.entity.js';
import type { RiskState } from '../rules/risk-state.js';
import type { Keepers } from './open-escalation.js';

export interface StoredOpenEscalation {
  escalation: Escalation;
  /** The survivor, if the escalation's own Patient is merged. */
  patient: Pick<PatientHistory, 'patientId' | 'person' | 'isProtected'>;
  place: Place | null;
  /** Null when there is none yet, or it was worked out by other rules. */
  riskState: RiskState | null;
  /** Whether something may be withheld from the viewer, so that this must not be shown as it is. */
  isRestricted: boolean;
}

type Row = Omit<StoredOpenEscalation, 'patient'> & { patientId: string; body: string };

/** The two lists are plain SQL, since each follows merges through subqueries on several tables. */
@Injectable()
export class OpenEscalationRepository {
  constructor(private readonly settings: Settings) {}

  /** Whose each open escalation is. Nothing more is read of those that the caller turns out not to have. */
  keepers(work: ReadWork): Promise<(Keepers & { id: string })[]> {
    return work.query(
      ({ accessCondition }) =>
        `SELECT e.id, e.care_unit AS "recordedBy", coalesce(
          (SELECT m.care_unit_ids FROM monitoring_state m WHERE m.patient_id = ${survivorOf('e.patient_id')} AND ${accessCondition('m')}), '{}') AS "careUnitIds"
        FROM escalation e WHERE e.is_open AND ${accessCondition('e')}`,
    );
  }

  async byIds(work: ReadWork, ids: string[], rules: string): Promise<StoredOpenEscalation[]> {
    const rows = await work.query<Row>(
      ({ bind, accessCondition, restricts }) =>
        `SELECT e.content AS escalation, ${survivorOf('e.patient_id')} AS "patientId",
          (SELECT r.body FROM resource r WHERE r.id = ${survivorOf('e.patient_id')} AND ${accessCondition('r')}) AS body,
          (SELECT s.content -> 'place' FROM stay s
            WHERE s.patient_id = ANY (${idsOfPerson('e.patient_id')}) AND s.content ->> 'place' IS NOT NULL AND ${accessCondition('s')} LIMIT 1) AS place,
          (SELECT m.evidence FROM monitoring_state m
            WHERE m.patient_id = ${survivorOf('e.patient_id')} AND m.rules = ${bind(rules)} AND ${accessCondition('m')}) AS "riskState",
          ${restricts('e.patient_id')} AS "isRestricted"
        FROM escalation e WHERE e.id = ANY (${bind(ids)}) AND e.is_open AND ${accessCondition('e')}`,
    );
    return rows.map(({ patientId, body, ...rest }) => {
      const resource = JSON.parse(body) as Patient;
      const person = personOf(
        resource,
        yearOf(timeOfId(patientId)),
        this.settings.env.RESERVE_NUMBER_SYSTEMS,
      );
      return { ...rest, patient: { patientId, person, isProtected: isProtected(resource) } };
    });
  }

  /** The HSA-id of the care unit that recorded it, if one did. */
  async recordedBy(work: ReadWork, id: string): Promise<string | null> {
    const row = await work
      .repository(EscalationEntity)
      .findOne({ select: { id: true, careUnit: true }, where: { id } });
    return row?.careUnit ?? null;
  }
}
