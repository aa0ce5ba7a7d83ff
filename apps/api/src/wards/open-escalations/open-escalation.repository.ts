import { Injectable } from '@nestjs/common';
import type { Place } from '../../patients/stay.js';
import { idsOfPerson, survivorOf } from '../../record/same-person.js';
import type { ReadWork } from '../../record/unit-of-work.js';
import type { Escalation } from '../escalations/escalation.dto.js';
import type { Evidence } from '../rules/evidence.js';
import type { Keepers } from './open-escalation.js';

export interface StoredOpenEscalation {
  escalation: Escalation;
  /** The survivor's, if the escalation's own Patient is merged. */
  patientId: string;
  /** The Patient resource, as JSON text. */
  patient: string;
  place: Place | null;
  /** Null when there is none yet, or it was weighed by other rules. */
  evidence: Evidence | null;
}

@Injectable()
export class OpenEscalationRepository {
  /** Whose each open escalation is. Nothing more is read of those that the caller turns out not to have. */
  keepers(work: ReadWork): Promise<(Keepers & { id: string })[]> {
    return work.query(
      ({ accessCondition }) =>
        `SELECT e.id, e.care_unit AS "recordedBy", coalesce(
          (SELECT m.care_unit_ids FROM monitoring_state m WHERE m.patient_id = ${survivorOf('e.patient_id')} AND ${accessCondition('m')}), '{}') AS "careUnitIds"
        FROM escalation e WHERE e.is_open AND ${accessCondition('e')}`,
    );
  }

  byIds(work: ReadWork, ids: string[], rules: string): Promise<StoredOpenEscalation[]> {
    return work.query(
      ({ bind, accessCondition }) =>
        `SELECT e.content AS escalation, ${survivorOf('e.patient_id')} AS "patientId",
          (SELECT r.body FROM resource r WHERE r.id = ${survivorOf('e.patient_id')} AND ${accessCondition('r')}) AS patient,
          (SELECT s.content -> 'place' FROM stay s
            WHERE s.patient_id = ANY (${idsOfPerson('e.patient_id')}) AND s.content ->> 'place' IS NOT NULL AND ${accessCondition('s')} LIMIT 1) AS place,
          (SELECT m.evidence FROM monitoring_state m
            WHERE m.patient_id = ${survivorOf('e.patient_id')} AND m.rules = ${bind(rules)} AND ${accessCondition('m')}) AS evidence
        FROM escalation e WHERE e.id = ANY (${bind(ids)}) AND e.is_open AND ${accessCondition('e')}`,
    );
  }

  /** The HSA-id of the care unit that recorded it, if one did. */
  async recordedBy(work: ReadWork, id: string): Promise<string | null> {
    const [row] = await work.query<{ careUnit: string | null }>(
      ({ bind, accessCondition }) =>
        `SELECT care_unit AS "careUnit" FROM escalation e WHERE id = ${bind(id)} AND ${accessCondition('e')}`,
    );
    return row?.careUnit ?? null;
  }
}
