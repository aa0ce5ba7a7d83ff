// The Observation for a value that no standard profile can hold, such as a site's own parameter.
import type { Coding, Observation } from 'fhir/r4.js';
import { isSameUnit, labelOf, unitOf } from '#scoring';
import type { MeasuredValue, RuleSet } from '#scoring';
import { issue, quoted } from '../base/issue.js';
import type { Issue } from '../base/issue.js';
import { isSiteKind, kindOfObservation, siteMeasurementSystem, siteTypeOf } from './kinds.js';
import type { ObservationKind } from './kinds.js';

const choiceSystemOf = (type: string): string => `${siteMeasurementSystem}:${type}`;

export function siteContentOf(
  { type, codings }: ObservationKind,
  value: MeasuredValue,
  ruleSet?: RuleSet,
): Partial<Observation> {
  const code = { coding: codings, text: labelOf(type, 'en', ruleSet) };
  if (typeof value === 'boolean') return { code, valueBoolean: value };
  if (typeof value === 'string')
    return { code, valueCodeableConcept: { coding: [{ system: choiceSystemOf(type), code: value }] } };
  // A rule set's unit is free text, so it is not passed off as UCUM.
  const unit = unitOf(type, ruleSet);
  return { code, valueQuantity: unit === undefined ? { value } : { value, unit } };
}

function choicesIn(observation: Observation): Coding[] {
  const system = choiceSystemOf(siteTypeOf(observation) ?? '');
  return observation.valueCodeableConcept?.coding?.filter((coding) => coding.system === system) ?? [];
}

export function siteValueOf(observation: Observation): MeasuredValue | undefined {
  return observation.valueQuantity?.value ?? observation.valueBoolean ?? choicesIn(observation)[0]?.code;
}

export function siteValueIssues(observation: Observation, at: string): Issue[] {
  if (siteValueOf(observation) !== undefined && choicesIn(observation).length <= 1) return [];
  const system = choiceSystemOf(siteTypeOf(observation) ?? 'TYPE');
  const forms = `a valueQuantity with a value, a valueBoolean, or a valueCodeableConcept with one code of ${system}`;
  return [issue(`${at}.value`, `must be ${forms}`, 'required')];
}

/** The profile knows no rule set, so it cannot tell that 5 mg/dL would be scored as 5 mmol/L. This can. */
export function siteUnitIssues(observation: Observation, ruleSet: RuleSet, at: string): Issue[] {
  const kind = kindOfObservation(observation);
  const expected = kind && isSiteKind(kind) ? unitOf(kind.type, ruleSet) : undefined;
  if (!observation.valueQuantity || expected === undefined) return [];
  const { unit, code } = observation.valueQuantity;
  return isSameUnit(unit ?? code ?? '', expected)
    ? []
    : [issue(`${at}.valueQuantity.unit`, `must be ${quoted(expected)}, as in rule set ${ruleSet.id}`)];
}
