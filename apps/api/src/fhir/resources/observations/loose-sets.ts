// A clinician's vital sign is a partial set until a NEWS2 takes it up.
import type { Observation } from 'fhir/r4.js';
import {
  boundedValueOf,
  flatMap,
  hypercapnicUrl,
  isSiteKind,
  kindOfObservation,
  measurementsOf,
  millisOf,
  observationKinds,
  spo2ScaleOf,
} from '#fhir-mapping';
import { news2, parameterOf } from '#scoring';
import type { RuleSet } from '#scoring';
import type { UnitOfWork } from '../../../record/unit-of-work.js';
import type { NewSet } from '../../../vitals/vital-set.js';
import { Draft } from '../../writing/draft.js';
import { oxygenOf } from './oxygen.js';

const { O2_FLOW } = observationKinds;

export interface DraftedSet {
  set: NewSet;
  /** The draft whose reply gets the set's warnings. */
  draft: Draft<Observation>;
}

/** The sets of those drafts that are no part of another: one for each patient and time. */
export async function looseSetsOf(
  drafts: Draft<Observation>[],
  work: UnitOfWork,
  ruleSets: RuleSet[],
): Promise<DraftedSet[]> {
  const parts = new Set(
    flatMap(drafts, (draft) =>
      [...(draft.resource.derivedFrom ?? []), ...(draft.resource.hasMember ?? [])].map((each) =>
        draft.targetOf(each),
      ),
    ),
  );
  const sets: DraftedSet[] = [];
  for (const draft of drafts.filter((each) => !parts.has(each) && isScored(each.resource, ruleSets))) {
    const set = await setOf(draft, work);
    const beside = sets.find((earlier) => belongTogether(earlier.set, set))?.set;
    if (beside) addTo(beside, set);
    else sets.push({ set, draft });
    draft.isAudited = !beside;
  }
  return sets;
}

/** A site's measurement always counts, so that one that no rule set has is refused. */
function isScored(observation: Observation, ruleSets: RuleSet[]): boolean {
  const kind = kindOfObservation(observation);
  if (!kind || !isSafeBound(observation, kind.type)) return false;
  return kind === O2_FLOW || isSiteKind(kind) || ruleSets.some((ruleSet) => parameterOf(ruleSet, kind.type));
}

/** "< 8" may be scored as 8, since nothing below scores less. "< 140" tells nothing of a pulse, and is left out. */
function isSafeBound(observation: Observation, type: string): boolean {
  const { comparator, value = NaN } = boundedValueOf(observation) ?? {};
  if (!comparator || type === O2_FLOW.type) return true;
  const parameter = parameterOf(news2, type);
  const bands = parameter?.kind === 'number' ? (parameter.tables[0]?.bands ?? []) : [];
  const own = bands.find(({ above, upTo }) => value > above && value <= upTo)?.score ?? Infinity;
  const beyond = bands.filter(({ above, upTo }) =>
    comparator.startsWith('<') ? above < value : upTo > value,
  );
  return beyond.length > 0 && beyond.every(({ score }) => score >= own);
}

async function setOf(draft: Draft<Observation>, work: UnitOfWork): Promise<NewSet> {
  const { resource } = draft;
  const kind = kindOfObservation(resource) ?? O2_FLOW;
  const oxygen = await oxygenOf(draft, work, draft.at);
  const measurements = measurementsOf(resource, oxygen?.resource);
  // Inspired oxygen is oxygen also when it states no flow.
  if (kind === O2_FLOW) measurements.push({ type: 'OXYGEN', value: true });
  const unit = isSiteKind(kind)
    ? (resource.valueQuantity?.unit ?? resource.valueQuantity?.code)
    : kind.unit?.display;
  return {
    source: 'fhir',
    patientId: draft.patientId ?? '',
    measuredAt: new Date(millisOf(resource.effectiveDateTime ?? '')),
    measurements,
    units: unit === undefined ? {} : { [kind.type]: unit },
    spo2Scale: resource.extension?.some(({ url }) => url === hypercapnicUrl)
      ? spo2ScaleOf(resource)
      : undefined,
    note: resource.note?.[0]?.text,
    isLoose: true,
    auditAs: { action: 'create', resource: `Observation/${draft.id}` },
    observationIds: { [kind.type]: draft.id, ...(oxygen?.stored && { [O2_FLOW.type]: oxygen.stored.id }) },
    usesEarlierObservations: !!oxygen?.stored && !(oxygen.stored instanceof Draft),
  };
}

/** Only NEWS2's own types are put together, because one rule set must be able to score them all. */
function belongTogether(one: NewSet, other: NewSet): boolean {
  const isStandard = ({ observationIds = {} }: NewSet): boolean =>
    Object.keys(observationIds).every((type) => type === O2_FLOW.type || parameterOf(news2, type));
  return (
    one.patientId === other.patientId &&
    Number(one.measuredAt) === Number(other.measuredAt) &&
    isStandard(one) &&
    isStandard(other) &&
    !one.measurements.some(({ type }) => other.measurements.some((each) => each.type === type))
  );
}

function addTo(set: NewSet, more: NewSet): void {
  set.measurements.push(...more.measurements);
  set.units = { ...set.units, ...more.units };
  set.observationIds = { ...set.observationIds, ...more.observationIds };
  set.spo2Scale ??= more.spo2Scale;
  set.note ??= more.note;
  set.usesEarlierObservations ||= more.usesEarlierObservations;
}
