// Who may see what, as SQL. No other file decides it.
import type { PatientRecord } from '../audit/patient-finder.js';
import { currentDate } from '../platform/clock.js';
import type { Binder } from '../platform/database/sql.js';
import { idsOfPeople, idsOfPerson } from './same-person.js';

/** Why a row that exists is not shown: the patient has blocked it, or it needs an active choice. */
export type Withholding = 'block' | 'choice';

/** Someone who is not the patient, and so is subject to blocks. */
export interface Viewer {
  /** HSA-ids, in upper case. A system account has neither. */
  careUnit?: string;
  clinician?: string;
  needsActiveChoice?: boolean;
}

const millisOf = (time: string): string => `extract(epoch FROM ${time}) * 1000`;

/** When a row's content is from, as its first and last millisecond. A resource without a date is in every period. */
const periods = {
  resource: (row: string) => [
    `CASE WHEN ${row}.date_end IS NULL THEN '-infinity'::float8 ELSE ${row}.date_start END`,
    `coalesce(${row}.date_end - 1, 'infinity'::float8)`,
  ],
  assessment: (row: string) => [millisOf(`${row}.measured_at`)],
  latest_readings: (row: string) => [millisOf(`${row}.received_at`)],
  monitoring_plan: (row: string) => [millisOf(`(${row}.content ->> 'setAt')::timestamptz`)],
};
export type ClinicalTable = keyof typeof periods;

/** A ward's board rests on sets from this long before the stay. */
const beforeStayMs = 12 * 60 * 60_000;

export class AccessPolicy {
  private constructor(
    readonly careProviders: string[],
    readonly ownRecords?: PatientRecord[],
    readonly viewer?: Viewer,
  ) {}

  /** Without a viewer nothing is withheld, which is for Vaka's own timers. */
  static ofProvider(careProvider: string, viewer?: Viewer): AccessPolicy {
    return new AccessPolicy([careProvider], undefined, viewer);
  }

  static ofPatient(records: PatientRecord[]): AccessPolicy {
    return new AccessPolicy(
      records.map(({ careProvider }) => careProvider),
      records,
    );
  }

  /** For the ways in that are a choice in themselves, such as a responder's list. Blocks still hold. */
  withoutActiveChoice(): AccessPolicy {
    return new AccessPolicy(
      this.careProviders,
      this.ownRecords,
      this.viewer && { ...this.viewer, needsActiveChoice: false },
    );
  }

  /** What all clinicians of the viewer's care unit may see, whatever one of them has opened. */
  withoutOpenings(): AccessPolicy {
    return new AccessPolicy(
      this.careProviders,
      this.ownRecords,
      this.viewer && { ...this.viewer, clinician: undefined },
    );
  }

  /** The wall: rows outside it do not exist. It holds for reading and for writing. */
  accessCondition(row: string, bind: Binder): string {
    const provider = `${row}.care_provider ${isAnyOf(this.careProviders, bind)}`;
    if (!this.ownRecords) return provider;
    const ids = this.ownRecords.map(({ id }) => id);
    return `${provider} AND (${row}.patient_id IS NULL OR ${row}.patient_id = ANY (${idsOfPeople(bind.add(ids))}))`;
  }

  /** A `Withholding`, or null. It bears only on what is shown, so recording always works. */
  withholds(table: ClinicalTable, row: string, bind: Binder): string {
    if (!this.viewer) return 'NULL::text';
    const [start = '', end = start] = periods[table](row);
    const [patient, unit] = [`${row}.patient_id`, this.unit(bind)];
    // A ward cannot move or discharge its patient without the encounter.
    const isOwnStay =
      table === 'resource'
        ? `WHEN ${row}.type = 'Encounter' AND EXISTS (SELECT FROM stay WHERE encounter_id = ${row}.id AND ${unit} = ANY (ward_units)) THEN NULL`
        : '';
    const isBlocked = this.hasBlock(
      patient,
      bind,
      `b.care_unit = ${row}.care_unit AND ${start} < b.period_end AND ${end} >= b.period_start`,
    );
    const isOnBoard = {
      resource: `${row}.type = 'Observation' AND ${start} >= (content ->> 'since')::float8 - ${beforeStayMs}`,
      assessment: `${start} >= (stay.content ->> 'since')::float8 - ${beforeStayMs}`,
      latest_readings: 'true',
      monitoring_plan: 'true',
    }[table];
    const needsChoice = this.viewer.needsActiveChoice
      ? `WHEN NOT ${this.hasChosen(patient, bind)} AND NOT ${this.isOnOwnWard(patient, bind, isOnBoard)} THEN 'choice'`
      : '';
    return `CASE WHEN ${row}.care_unit IS NULL OR ${row}.care_unit = ${unit} THEN NULL ${isOwnStay}
      WHEN ${isBlocked} THEN 'block' ${needsChoice} END`;
  }

  /**
   * Narrows `select`, which ends in a WHERE clause, to the rows that can be withheld at all: those of other care units.
   * An index can skip the viewer's own unit as two ranges, but not as "not equal".
   */
  withholdable(select: string, bind: Binder): string {
    const unit = this.unit(bind);
    return `(${select} AND care_unit < ${unit} UNION ALL ${select} AND care_unit > ${unit} OFFSET 0)`;
  }

  /** Whether anything that a patient's standing rests on may be withheld. It is quick, and false for nearly everyone. */
  restricts(patientId: string, bind: Binder): string {
    if (!this.viewer) return 'false';
    const isBlocked = this.hasBlock(patientId, bind);
    if (!this.viewer.needsActiveChoice) return isBlocked;
    return `(${isBlocked} OR NOT (${this.isOnOwnWard(patientId, bind)} OR ${this.hasChosen(patientId, bind)}))`;
  }

  /** A clinician's own patients are those with an encounter at, or data from, their care unit. */
  isOwnPatient(patientId: string, bind: Binder): string {
    const [ids, unit] = [idsOfPerson(patientId), this.unit(bind)];
    const hasData = Object.keys(periods).map(
      (table) =>
        `EXISTS (SELECT FROM ${table} own WHERE own.patient_id = ANY (${ids}) AND own.care_unit = ${unit})`,
    );
    const hasStay = `EXISTS (SELECT FROM stay WHERE stay.patient_id = ANY (${ids}) AND ${unit} = ANY (ward_units))`;
    return `(${[hasStay, ...hasData].join(' OR ')})`;
  }

  /** Any opening is an active choice too. */
  hasChosen(patientId: string, bind: Binder, condition = 'true'): string {
    return `EXISTS (SELECT FROM record_opening o WHERE o.patient_id = ANY (${idsOfPerson(patientId)})
      AND o.clinician = ${bind.add(this.viewer?.clinician ?? '')} AND o.care_unit = ${this.unit(bind)}
      AND o.expires_at > ${bind.add(currentDate())} AND ${condition})`;
  }

  private hasBlock(patientId: string, bind: Binder, condition = 'true'): string {
    return `EXISTS (SELECT FROM block b WHERE b.patient_id = ANY (${idsOfPerson(patientId)}) AND NOT b.is_lifted
      AND b.care_unit <> ${this.unit(bind)} AND ${condition} AND NOT ${this.hasChosen('b.patient_id', bind, 'b.id = ANY (o.block_ids)')})`;
  }

  private isOnOwnWard(patientId: string, bind: Binder, condition = 'true'): string {
    return `EXISTS (SELECT FROM stay WHERE stay.patient_id = ANY (${idsOfPerson(patientId)})
      AND ${this.unit(bind)} = ANY (ward_units) AND stay.content ->> 'place' IS NOT NULL AND ${condition})`;
  }

  private unit(bind: Binder): string {
    return `${bind.add(this.viewer?.careUnit ?? '')}::text`;
  }
}

/** One value is compared with plain equality, because an index can then also give the order. */
export function isAnyOf(values: string[], bind: Binder): string {
  return values.length === 1 ? `= ${bind.add(values[0])}` : `= ANY (${bind.add(values)})`;
}
