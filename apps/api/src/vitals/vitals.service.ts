import { Injectable } from '@nestjs/common';
import { observationTypesOf } from '#fhir-mapping';
import { hasSpo2Scale2, isMalformed, news2 } from '#scoring';
import type { Fault as ScoringFault, RuleSet, Score, Spo2Scale } from '#scoring';
import type { Clinician } from '../auth/actor.js';
import type { PatientHistory } from '../patients/patient-history.js';
import { planInForce, scoredAgeOf } from '../patients/plan.js';
import type { PlanInForce } from '../patients/plan.js';
import { isHistory, ongoingAmong } from '../patients/stay.js';
import { Clock } from '../platform/clock.js';
import type { ErrorCode } from '../platform/error-codes.js';
import { badRequest, unprocessable } from '../platform/failure.js';
import type { Fault } from '../platform/failure.js';
import { newId } from '../platform/ids.js';
import { limits } from '../platform/limits.js';
import { isoOf, spanOf } from '../platform/time.js';
import { authorOf } from '../record/author.js';
import type { UnitOfWork } from '../record/unit-of-work.js';
import { calculationEntry } from '../scoring/calculation-record.js';
import type { CalculationEntry } from '../scoring/calculation-record.js';
import { RuleBook } from '../scoring/rule-book.js';
import { assertScoredAsExpected } from './expected-scoring.js';
import { ReadingsService } from './readings/readings.service.js';
import { ruleSetForLoose, scoreNewSet } from './set-scoring.js';
import type { ScoredSet } from './set-scoring.js';
import { SetRepository } from './set.repository.js';
import { countsAtOf, skippedIn, unobtainableIn } from './vital-set.js';
import type { Missing, NewSet, VitalSet } from './vital-set.js';

/** Milliseconds since 1970. */
interface Times {
  measuredAt: number;
  countsAt: number;
  recordedAt: number;
}

interface Calculation extends Pick<ScoredSet, 'unscored' | 'missing' | 'concern'> {
  ruleSet: RuleSet;
  spo2Scale: Spo2Scale;
  ageMonths?: number;
  result: Score;
  entry: CalculationEntry;
}

/** A set that has been scored and accepted, and is yet to be stored. */
export interface AcceptedSet {
  set: VitalSet;
  ruleSet: RuleSet;
  given: NewSet;
  /** The audit record of its calculation. */
  entry: CalculationEntry;
}

export interface StoredSet {
  set: VitalSet;
  /** The sets that said the same before it: the one that it replaces, or partial ones that it contains. */
  superseded: VitalSet[];
}

const valueCodes: Partial<Record<ScoringFault['reason'], ErrorCode>> = {
  required: 'value-missing',
  implausible: 'value-out-of-range',
};

/** Scores and stores sets. Doors record them through `AssessmentsService`, which also updates the ward. */
@Injectable()
export class VitalsService {
  constructor(
    private readonly sets: SetRepository,
    private readonly readings: ReadingsService,
    private readonly rules: RuleBook,
    private readonly clock: Clock,
  ) {}

  /** Scores the set, or refuses it with every fault. Nothing is stored. */
  score(work: UnitOfWork<Clinician>, patient: PatientHistory, sent: NewSet): AcceptedSet {
    // A new set lands on the survivor of a merge. One that goes with stored rows stays with them, for an unmerge.
    const given = (sent.replaces ?? sent.observationIds) ? sent : { ...sent, patientId: patient.patientId };
    const times = timesOf(given, this.clock.now());
    const plan = planInForce(patient, times.countsAt, this.rules);
    const calculation = this.calculate(work, given, patient, plan, times);
    const { ruleSet, entry } = calculation;
    return { set: vitalSetOf(given, calculation, times, work), ruleSet, given, entry };
  }

  /** Another system's NEWS2 says little of a child, so its vital signs are also scored on the child's own chart. */
  scoreOnChildChart(
    work: UnitOfWork<Clinician>,
    patient: PatientHistory,
    { set, given }: AcceptedSet,
  ): AcceptedSet | undefined {
    const { NEWS2, ...observationIds } = given.observationIds ?? {};
    if (!NEWS2 || given.replaces) return undefined;
    const plan = planInForce(patient, countsAtOf(set), this.rules);
    const ruleSet = this.rules.find(plan.ruleSet) ?? news2;
    const ageMonths = scoredAgeOf(patient.person, Date.parse(set.measuredAt), ruleSet, plan, this.rules.zone);
    const signs = {
      ...given,
      ruleSet: ruleSet.id,
      observationIds,
      isLoose: true,
      usesEarlierObservations: false,
    };
    const canBeScored = ageMonths !== undefined && scoreNewSet(signs, ruleSet, 1, ageMonths).scored.ok;
    return canBeScored ? this.score(work, patient, signs) : undefined;
  }

  /** Stores and audits the set. The caller holds the patient's lock. */
  async store(
    work: UnitOfWork<Clinician>,
    patient: PatientHistory,
    { set: scored, given, entry }: AcceptedSet,
  ): Promise<StoredSet> {
    const set = await this.withDevicesOfReadings(work, scored, given);
    const supersededSets = given.usesEarlierObservations
      ? await this.sets.supersedePartialSets(work, set)
      : [];
    // A set from long before the stay was not measured on the ward that the patient is on now.
    const isOnWard = !isHistory(countsAtOf(set), patient.stays, Date.parse(set.recordedAt));
    await this.sets.insert(
      work,
      set,
      isOnWard ? ongoingAmong(patient.stays)?.place.locationIds[0] : undefined,
    );
    const resource = `assessments/${set.id}`;
    if (given.auditAs) {
      work.audit({ ...entry, ...given.auditAs, detail: `As ${resource}` });
    } else {
      work.audit(entry);
      work.audit({ action: 'assess', resource, detail: set.calculationId }, [set]);
    }
    return { set, superseded: given.replaces ? [given.replaces] : supersededSets };
  }

  /** A value that confirms a monitor's reading is stored with that monitor's name. */
  private async withDevicesOfReadings(work: UnitOfWork, set: VitalSet, given: NewSet): Promise<VitalSet> {
    const measuredAt = Date.parse(set.measuredAt);
    const readings = await this.readings.namedBy(work, set.patientId, given.measurements, measuredAt);
    if (readings.length === 0) return set;
    const devices = Object.fromEntries(readings.map(({ type, device }) => [type, device]));
    return { ...set, devices: { ...set.devices, ...devices } };
  }

  /** Scores the set by the plan that was in force when it was measured, or refuses it with every fault. */
  private calculate(
    work: UnitOfWork<Clinician>,
    set: NewSet,
    patient: PatientHistory,
    plan: PlanInForce,
    times: Times,
  ): Calculation {
    const ageFor = (ruleSet: RuleSet): number | undefined =>
      scoredAgeOf(patient.person, times.measuredAt, ruleSet, plan, this.rules.zone) ?? set.ageMonths;
    const ruleSet = this.ruleSetFor(set, plan.ruleSet, ageFor);
    const ageMonths = ageFor(ruleSet);
    const spo2Scale = hasSpo2Scale2(ruleSet) ? (set.spo2Scale ?? plan.spo2Scale) : 1;
    const { measurements, unscored, missing, absent, concern, scored } = scoreNewSet(
      set,
      ruleSet,
      spo2Scale,
      ageMonths,
    );

    const faults = scored.ok ? [] : scored.faults.map((fault) => this.explain(fault, ruleSet));
    if (!scored.ok && scored.faults.some(isMalformed)) throw badRequest(faults);
    // A correction keeps the time of the set that it replaces, even if a birth date entered since would refuse it.
    if (!set.replaces) faults.push(...this.timeFaults(times, patient));

    const input = {
      ruleSet,
      spo2Scale,
      measurements,
      missing: absent,
      unobtainable: unobtainableIn(missing),
      skipped: skippedIn(missing),
      ageMonths,
      patientRef: `Patient/${set.patientId}`,
    };
    const entry = calculationEntry(work.actor, input, scored);
    if (set.observationIds?.NEWS2) entry.resource = `Observation/${set.observationIds.NEWS2}`;
    if (!scored.ok) work.attempt = entry;
    if (!scored.ok || faults.length > 0) throw unprocessable(faults);
    assertScoredAsExpected(set, ruleSet, { spo2Scale, ageMonths }, scored.result);
    return { ruleSet, spo2Scale, ageMonths, unscored, missing, concern, result: scored.result, entry };
  }

  /** Nobody sends an age with a set, so the way forward is the birth date. */
  private explain(fault: ScoringFault, { id }: RuleSet): Fault {
    if (fault.type !== 'ageMonths') return { ...this.rules.explain(fault), code: valueCodes[fault.reason] };
    if (fault.reason !== 'required') return { ...this.rules.explain(fault), code: 'not-for-age' };
    return {
      code: 'birth-date-needed',
      message: `rule set ${id} scores by age, and the patient has no birth date that tells the age. Record the birth date first`,
    };
  }

  private ruleSetFor(
    set: NewSet,
    planned: string,
    ageFor: (ruleSet: RuleSet) => number | undefined,
  ): RuleSet {
    if (set.ruleSet || !set.isLoose) return this.rules.require(set.ruleSet ?? planned);
    const ruleSet = ruleSetForLoose(set, this.rules.find(planned) ?? news2, this.rules.ruleSets, ageFor);
    if (ruleSet) return ruleSet;
    const types = set.measurements.map(({ type }) => [type, set.units?.[type]].filter(Boolean).join(' in '));
    throw unprocessable(`no rule set has ${types.join(' and ')}`);
  }

  private timeFaults({ measuredAt, recordedAt }: Times, { person }: PatientHistory): Fault[] {
    const fault = (code: ErrorCode, problem: string): Fault[] => [
      { field: 'measuredAt', code, message: `measuredAt ${problem}` },
    ];
    if (measuredAt > recordedAt + limits.clockSkewMs)
      return fault('measured-in-future', 'is more than five minutes ahead');
    // Asking a time zone is slow, and only a set from around the year of birth needs it.
    const { birthDate } = person;
    if (!birthDate || new Date(measuredAt).getUTCFullYear() > parseInt(birthDate) + 1) return [];
    const birth = spanOf(birthDate, this.rules.zone)?.start ?? -Infinity;
    return measuredAt < birth ? fault('measured-before-birth', 'is before the patient was born') : [];
  }
}

function timesOf({ measuredAt: stated, countsAt, replaces }: NewSet, now: number): Times {
  const measuredAt = stated?.getTime() ?? now;
  return {
    measuredAt,
    countsAt: replaces ? countsAtOf(replaces) : Math.min(countsAt?.getTime() ?? measuredAt, now),
    recordedAt: now,
  };
}

function vitalSetOf(given: NewSet, calculation: Calculation, times: Times, work: UnitOfWork): VitalSet {
  const { result, ruleSet, missing, unscored } = calculation;
  const hasPoints = ({ type, reason }: Missing): boolean =>
    reason === 'skipped' || !!result.unobtainableScores?.some((each) => each.type === type);
  const complete = !given.isLoose && missing.every(hasPoints);
  const isRiskKnown = complete || result.riskLevel !== 'low';
  const newObservationIds = (): Record<string, string> => {
    const types = observationTypesOf([...result.breakdown, ...unscored], ruleSet);
    if (complete && ruleSet === news2) types.push('NEWS2');
    return Object.fromEntries(types.map((type) => [type, newId()]));
  };
  return {
    id: newId(),
    patientId: given.patientId,
    measuredAt: isoOf(times.measuredAt),
    observationIds: given.observationIds ?? newObservationIds(),
    countsAt: times.countsAt === times.measuredAt ? undefined : isoOf(times.countsAt),
    complete,
    score: complete ? result.score : null,
    minimumScore: result.score,
    riskLevel: isRiskKnown ? result.riskLevel : 'unknown',
    level: isRiskKnown ? result.level : undefined,
    redScore: result.redScore,
    breakdown: result.breakdown,
    unobtainableScores: result.unobtainableScores,
    unscored,
    missing,
    concern: calculation.concern,
    note: given.note ?? null,
    ruleSet: ruleSet.id,
    rulesVersion: ruleSet.rulesVersion,
    spo2Scale: calculation.spo2Scale,
    ageMonths: calculation.ageMonths,
    calculationId: calculation.entry.calculation.calculationId,
    devices: given.devices,
    source: given.source,
    recordedAt: isoOf(times.recordedAt),
    arrivedBy: given.replaces?.arrivedBy,
    recordedBy: given.recordedBy?.author ?? authorOf(work.actor),
    replaces: given.replaces?.id,
    invalidated: null,
    careUnit: given.recordedBy?.careUnit ?? work.careUnit,
  };
}
