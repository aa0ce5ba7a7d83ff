import { Injectable } from '@nestjs/common';
import type { Patient } from 'fhir/r4.js';
import { Any, Not } from 'typeorm';
import { isProtected, personOf } from '#fhir-mapping';
import { isId, timeOfId } from '../platform/ids.js';
import { Settings } from '../platform/settings.js';
import { yearOf } from '../platform/time.js';
import { idsOfPerson, SamePersonAs, survivorOf } from '../record/same-person.js';
import type { Origin } from '../record/withheld.js';
import type { ReadWork, UnitOfWork } from '../record/unit-of-work.js';
import { MonitoringPlanEntity } from './monitoring-plan.entity.js';
import type { ClockNotes, PatientHistory } from './patient-history.js';
import type { Plan } from './plan.js';
import { StayEntity } from './stay.entity.js';
import { inOrder } from './stay.js';
import type { Stay } from './stay.js';

@Injectable()
export class PatientRepository {
  constructor(private readonly settings: Settings) {}

  /**
   * The id of a merged Patient gives the survivor, with the stays and plans of both.
   * Every command starts here, so one statement of plain SQL gathers all seven tables.
   */
  async historyOf(work: ReadWork, patientId: string): Promise<PatientHistory | undefined> {
    if (!isId(patientId)) return undefined;
    const [row] = await work.query<{
      id: string;
      recordIds: string[];
      setsDoubtedAt: Date | null;
      body: string;
      stays: Stay[] | null;
      plans: Plan[] | null;
      clocks: Record<string, ClockNotes | null> | null;
    }>(
      ({ bind, accessCondition }) =>
        `SELECT r.id, r.body, person.ids AS "recordIds",
          (SELECT max(since) FROM set_doubt d WHERE d.patient_id = ANY (person.ids)) AS "setsDoubtedAt",
          (SELECT json_object_agg(b.patient_id, b.evidence -> 'clock') FROM monitoring_state b WHERE b.patient_id = ANY (person.ids)) AS clocks,
          (SELECT json_agg(s.content) FROM stay s WHERE s.patient_id = ANY (person.ids)) AS stays,
          (SELECT json_agg(p.content ORDER BY p.id) FROM monitoring_plan p WHERE p.patient_id = ANY (person.ids)
            AND NOT EXISTS (SELECT FROM patient_merge m
              WHERE m.id = (p.content ->> 'mergeId')::uuid AND m.unmerged_at IS NOT NULL)) AS plans
        FROM resource r, LATERAL (SELECT ${idsOfPerson('r.id')} AS ids OFFSET 0) person
        WHERE r.id = ${survivorOf(`${bind(patientId)}::uuid`)} AND r.type = 'Patient' AND ${accessCondition('r')}`,
    );
    if (!row) return undefined;
    const patient = JSON.parse(row.body) as Patient;
    const planTimes = Object.fromEntries(
      Object.values(row.clocks ?? {}).flatMap((notes) => Object.entries(notes?.planTimes ?? {})),
    );
    return {
      patientId: row.id,
      recordIds: row.recordIds,
      setsDoubtedAt: row.setsDoubtedAt?.getTime(),
      person: personOf(patient, yearOf(timeOfId(row.id)), this.settings.env.RESERVE_NUMBER_SYSTEMS),
      isDeceased: patient.deceasedBoolean === true || patient.deceasedDateTime !== undefined,
      isProtected: isProtected(patient),
      stays: inOrder(row.stays ?? []),
      plans: (row.plans ?? []).map((plan) => ({ ...plan, setAt: planTimes[plan.id] ?? plan.setAt })),
      planTimes,
      changedAt: row.clocks?.[row.id]?.changedAt,
    };
  }

  /** Those of the patients of whom something may be withheld. It is SQL since the view `resource` has no entity. */
  async restrictedAmong(work: ReadWork, patientIds: string[]): Promise<string[]> {
    const rows = await work.query<{ id: string }>(
      ({ bind, accessCondition, restricts }) =>
        `SELECT id FROM resource r WHERE id = ANY (${bind(patientIds)}) AND ${accessCondition('r')} AND ${restricts('r.id')}`,
    );
    return rows.map(({ id }) => id);
  }

  /**
   * By id: the care unit that recorded each of the patient's plans, and whether it is withheld.
   * It is SQL since the access policy's answer is no column of the entity.
   */
  async planOrigins(work: ReadWork, { patientId }: PatientHistory): Promise<Map<string, Origin>> {
    const rows = await work.query<Origin & { id: string }>(
      ({ bind, accessCondition, withholds }) =>
        `SELECT id, patient_id AS "patientId", care_unit AS "careUnit", ${withholds('monitoring_plan', 'p')} AS "withheldBy"
        FROM monitoring_plan p WHERE patient_id = ANY (${idsOfPerson(`${bind(patientId)}::uuid`)}) AND ${accessCondition('p')}`,
    );
    return new Map(rows.map((row) => [row.id, row]));
  }

  async saveStay(
    work: UnitOfWork,
    patientId: string,
    stay: Stay,
    careUnit: string | null,
    wardUnits: string[],
  ): Promise<void> {
    await work.repository(StayEntity).upsert(
      {
        encounterId: stay.encounterId,
        patientId,
        bedId: stay.place?.bedId ?? null,
        careUnit,
        wardUnits,
        content: stay,
      },
      ['encounterId'],
    );
  }

  /** The ids of up to two other patients in the bed, which is enough to tell none, one and several apart. */
  async othersInBed(work: ReadWork, bedId: string, recordIds: string[]): Promise<string[]> {
    const stays = await work.repository(StayEntity).find({
      select: { encounterId: true, patientId: true },
      where: { bedId, patientId: Not(Any(recordIds)) },
      take: 2,
    });
    return stays.map(({ patientId }) => patientId);
  }

  staysInBeds(
    work: ReadWork,
    bedIds: string[],
  ): Promise<Pick<StayEntity, 'bedId' | 'encounterId' | 'patientId'>[]> {
    return work.repository(StayEntity).find({
      select: { bedId: true, encounterId: true, patientId: true },
      where: { bedId: Any(bedIds) },
    });
  }

  /** The HSA-id of the care unit that has the patient now: that of the ward, or else that of the encounter. */
  async currentCareUnit(work: ReadWork, patientId: string): Promise<string | undefined> {
    const stays = await work.repository(StayEntity).findBy({ patientId: SamePersonAs(patientId) });
    const ongoing = stays.find(({ content }) => content.place);
    return ongoing?.wardUnits[0] ?? ongoing?.careUnit ?? undefined;
  }

  async insertPlan(work: UnitOfWork, patientId: string, plan: Plan): Promise<void> {
    await work
      .repository(MonitoringPlanEntity)
      .insert({ patientId, id: plan.id, careUnit: work.careUnit ?? null, content: plan });
  }
}
