import { Injectable } from '@nestjs/common';
import { isOnOxygen, normalizeCode, oxygenTypeOf, statesConcern, storedWith } from '#scoring';
import type { Measurement, RuleSet } from '#scoring';
import type { Clinician } from '../auth/actor.js';
import type { PatientHistory } from '../patients/patient-history.js';
import { PatientsService } from '../patients/patients.service.js';
import { Clock } from '../platform/clock.js';
import { conflict, notFound, unprocessable } from '../platform/failure.js';
import { authorOf } from '../record/author.js';
import type { UnitOfWork } from '../record/unit-of-work.js';
import { refuseIfWithheld } from '../record/withheld.js';
import { RuleBook } from '../scoring/rule-book.js';
import { SetRepository } from './set.repository.js';
import { isLoose, measurementsIn, unobtainableIn } from './vital-set.js';
import type { Missing, NewSet, VitalSet } from './vital-set.js';
import { SetStruckOut } from './vitals.events.js';
import { VitalsService } from './vitals.service.js';

export interface Correction {
  reason: string;
  measurements?: Measurement[];
  missing?: Missing[];
  expected?: NewSet['expected'];
}

/** Nothing that was recorded is ever changed. It is struck out, and what was right is recorded in its place. */
@Injectable()
export class CorrectionsService {
  constructor(
    private readonly patients: PatientsService,
    private readonly sets: SetRepository,
    private readonly vitals: VitalsService,
    private readonly rules: RuleBook,
    private readonly clock: Clock,
  ) {}

  async strikeOut(work: UnitOfWork<Clinician>, id: string, reason: string): Promise<VitalSet> {
    const { patient, set } = await this.lockStanding(work, id);
    await this.markStruckOut(work, set, reason);
    await work.publish(
      new SetStruckOut(patient, set, reason, await this.observationsOnlyIn(work, patient, set)),
    );
    return set;
  }

  async correct(work: UnitOfWork<Clinician>, id: string, correction: Correction): Promise<VitalSet> {
    const { patient, set } = await this.lockStanding(work, id);
    const { reason, expected } = correction;
    const ruleSet = this.rules.find(set.ruleSet);
    const corrected = {
      expected,
      ...successorOf(set, ruleSet),
      ...correctedValues(set, correction, ruleSet),
    };
    await this.markStruckOut(work, set, reason);
    const observationIds = await this.observationsOnlyIn(work, patient, set);
    // The successor comes first, so that no board is ever told how the patient stands without either.
    const successor = await this.vitals.recordSet(work, corrected);
    await work.publish(new SetStruckOut(patient, set, reason, observationIds, true));
    return successor;
  }

  /** For Observations that a door has struck out. The other values of their sets still stand, as partial sets. */
  async strikeOutValues(
    work: UnitOfWork<Clinician>,
    patientId: string,
    observationIds: string[],
    reason: string,
  ): Promise<void> {
    const patient = await this.patients.lock(work, patientId);
    for (const set of await this.sets.restingOn(work, patient.recordIds, observationIds)) {
      const rest = restOf(set, observationIds, this.rules.find(set.ruleSet));
      if (!rest) continue;
      await this.markStruckOut(work, set, reason);
      if (await this.isWorthKeeping(work, patient, rest)) await this.vitals.recordSet(work, rest);
      await work.publish(new SetStruckOut(patient, set, reason, []));
    }
  }

  private async lockStanding(
    work: UnitOfWork,
    id: string,
  ): Promise<{ patient: PatientHistory; set: VitalSet }> {
    const found = await this.sets.byId(work, id);
    if (!found) throw notFound('There is no such assessment.');
    const patient = await this.patients.lock(work, found.patientId);
    // It is read again, since someone may have struck it out while this work waited for the lock.
    const set = (await this.sets.byId(work, id)) ?? found;
    refuseIfWithheld({ ...set, withheldBy: (await this.sets.withheld(work, set.patientId)).get(set.id) });
    if (set.invalidated) throw conflict('The assessment is already struck out.', 'set-struck-out');
    if (set.id !== id)
      throw conflict(`The assessment is now part of the NEWS2 in assessment ${set.id}.`, 'set-superseded');
    return { patient, set };
  }

  private async markStruckOut(work: UnitOfWork, set: VitalSet, reason: string): Promise<void> {
    set.invalidated = { at: this.clock.date().toISOString(), by: authorOf(work.actor), reason };
    await this.sets.markStruckOut(work, set.id, set.invalidated);
    work.audit({ action: 'invalidate', resource: `assessments/${set.id}`, detail: reason.slice(0, 1000) }, [
      set,
    ]);
  }

  /** Two NEWS2s may share a vital sign, and striking out one must spare the other. */
  private async observationsOnlyIn(
    work: UnitOfWork,
    { recordIds }: PatientHistory,
    { observationIds }: VitalSet,
  ): Promise<string[]> {
    const own = Object.values(observationIds);
    const others = await this.sets.restingOn(work, recordIds, own);
    return own.filter((id) => !others.some((other) => Object.values(other.observationIds).includes(id)));
  }

  /** Not when nothing is left, when its rule set is gone, or when another set already holds all that is left. */
  private async isWorthKeeping(
    work: UnitOfWork,
    { recordIds }: PatientHistory,
    rest: NewSet,
  ): Promise<boolean> {
    if (!this.rules.find(rest.ruleSet)) return false;
    if (rest.concern || unobtainableIn(rest.missing ?? []).length > 0) return true;
    if (rest.measurements.length === 0) return false;
    const ids = Object.values(rest.observationIds ?? {});
    const others = await this.sets.restingOn(work, recordIds, ids);
    return !others.some((other) => ids.every((id) => Object.values(other.observationIds).includes(id)));
  }
}

/** The same occasion, scored the same way. */
function successorOf(set: VitalSet, rules?: RuleSet): NewSet {
  const { patientId, source, ruleSet, spo2Scale, missing } = set;
  // A concern that the chart's questions state goes with its answer, if that is corrected or struck out.
  const concern = set.concern && !(rules && statesConcern(rules, set.breakdown));
  return {
    patientId,
    source,
    measuredAt: new Date(set.measuredAt),
    measurements: measurementsIn(set),
    missing,
    concern,
    note: set.note ?? undefined,
    ruleSet,
    spo2Scale,
    ageMonths: set.ageMonths,
    devices: set.devices,
    isLoose: isLoose(set),
    replaces: set,
  };
}

function correctedValues(
  set: VitalSet,
  { measurements = [], missing = [] }: Correction,
  ruleSet?: RuleSet,
): Pick<NewSet, 'measurements' | 'missing' | 'devices'> {
  if (measurements.length + missing.length === 0)
    throw unprocessable([
      {
        field: 'measurements',
        code: 'nothing-changed',
        message: 'measurements must hold a value that changes',
      },
    ]);
  const changed = [...measurements, ...missing].map(({ type }) => normalizeCode(type));
  // A flow belongs to its oxygen, and a diastolic pressure to a systolic one that was measured.
  if (changed.includes('OXYGEN') && isOnOxygen(measurements, ruleSet) !== true) changed.push('O2_FLOW');
  // A device has one amount at most, and air has none.
  const amounts = ['O2_FLOW', 'O2_PERCENT'];
  const isTakenOff =
    changed.includes('O2_DEVICE') &&
    isOnOxygen(
      measurements.map(({ type, value }) => ({ type: normalizeCode(type), value })),
      ruleSet,
    ) !== true;
  if (
    isTakenOff ||
    (ruleSet && oxygenTypeOf(ruleSet) === 'O2_DEVICE' && amounts.some((type) => changed.includes(type)))
  )
    changed.push(...amounts);
  if (missing.some(({ type }) => normalizeCode(type) === 'SBP')) changed.push('DBP');
  const isKept = ({ type }: { type: string }): boolean => !changed.includes(type);
  return {
    measurements: [...measurementsIn(set).filter(isKept), ...measurements],
    missing: [...set.missing.filter(isKept), ...missing],
    devices:
      set.devices && Object.fromEntries(Object.entries(set.devices).filter(([type]) => isKept({ type }))),
  };
}

/** What is left of a set without these Observations. Undefined if it loses nothing that bears on its score. */
function restOf(set: VitalSet, struckIds: string[], ruleSet?: RuleSet): NewSet | undefined {
  const { observationIds } = set;
  const isStruck = (id: string | undefined): boolean => id !== undefined && struckIds.includes(id);
  // Oxygen that has an Observation of its own has it under the type of its flow.
  const isLost = ({ type }: Measurement): boolean =>
    isStruck(
      observationIds[type] ??
        (type === 'OXYGEN' ? observationIds.O2_FLOW : undefined) ??
        observationIds[storedWith(type) ?? ''],
    );
  if (!set.breakdown.some(isLost) && !isStruck(observationIds.NEWS2)) return undefined;
  return {
    ...successorOf(set, ruleSet),
    measurements: measurementsIn(set).filter((each) => !isLost(each)),
    isLoose: true,
    observationIds: Object.fromEntries(Object.entries(observationIds).filter(([, id]) => !isStruck(id))),
    recordedBy: { author: set.recordedBy, careUnit: set.careUnit },
  };
}
