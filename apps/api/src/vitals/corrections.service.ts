import { Injectable } from '@nestjs/common';
import { isOnOxygen, normalizeCode, oxygenTypeOf, statesConcern, storedWith } from '#scoring';
import type { Measurement, RuleSet } from '#scoring';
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
    private readonly rules: RuleBook,
    private readonly clock: Clock,
  ) {}

  /** Locks the set's patient. A set that is withheld, struck out or superseded is refused. */
  async findWithPatientLocked(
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

  /** The set to record in place of this one. */
  correctionOf(set: VitalSet, correction: Correction): NewSet {
    const ruleSet = this.rules.find(set.ruleSet);
    return {
      expected: correction.expected,
      ...successorOf(set, ruleSet),
      ...correctedValues(set, correction, ruleSet),
    };
  }

  /** The sets that lose a value with these Observations, each with the partial set that is left of it. */
  async findLosing(
    work: UnitOfWork,
    { recordIds }: PatientHistory,
    observationIds: string[],
  ): Promise<{ set: VitalSet; rest: NewSet }[]> {
    return (await this.sets.restingOn(work, recordIds, observationIds)).flatMap((set) => {
      const rest = restOf(set, observationIds, this.rules.find(set.ruleSet));
      return rest ? [{ set, rest }] : [];
    });
  }

  /** Gives the set as it now is. */
  async markStruckOut(work: UnitOfWork, set: VitalSet, reason: string): Promise<VitalSet> {
    const invalidated = { at: this.clock.date().toISOString(), by: authorOf(work.actor), reason };
    await this.sets.markStruckOut(work, set.id, invalidated);
    work.audit({ action: 'invalidate', resource: `assessments/${set.id}`, detail: reason.slice(0, 1000) }, [
      set,
    ]);
    return { ...set, invalidated };
  }

  /** Two NEWS2s may share a vital sign, and striking out one must spare the other. */
  async observationsOnlyIn(
    work: UnitOfWork,
    { recordIds }: PatientHistory,
    { observationIds }: VitalSet,
  ): Promise<string[]> {
    const own = Object.values(observationIds);
    const others = await this.sets.restingOn(work, recordIds, own);
    return own.filter((id) => !others.some((other) => Object.values(other.observationIds).includes(id)));
  }

  /** Not when nothing is left, when its rule set is gone, or when another set already holds all that is left. */
  async isWorthKeeping(work: UnitOfWork, { recordIds }: PatientHistory, rest: NewSet): Promise<boolean> {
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
