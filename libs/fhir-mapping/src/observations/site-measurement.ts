// The Observation for a value that no standard profile can hold, such as a site's own parameter.
import type { Coding, Observation } from 'fhir/r4.js';
import { labelOf, unitOf } from '#scoring';
import type { MeasuredValue, RuleSet } from '#scoring';
import { issue } from '../base/issue.js';
import type { Issue } from '../base/issue.js';
import { siteMeasurementSystem, siteTypeOf } from './kinds.js';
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
