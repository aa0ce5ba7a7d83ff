// A number whose points replace those of a choice, as an oxygen flow does for the device that gives it.
import type { Fault, ScoredMeasurement } from './measurement.js';
import { isOnOxygen } from './oxygen.js';
import { parameterOf } from './rule-set.js';
import type { Choice, Parameter, RuleSet } from './rule-set.js';

/** The type whose points a parameter may replace. */
export function typeReplacedBy(parameter: Parameter | undefined): string | undefined {
  return parameter?.kind === 'number' ? parameter.replaces?.type : undefined;
}

/** Leaves the points with either the number or the choice, in `breakdown` itself, and names what cannot be so. */
export function applyReplacements(ruleSet: RuleSet, breakdown: ScoredMeasurement[]): Fault[] {
  const faults: Fault[] = [];
  const replacedBy = new Map<string, string>();
  for (const amount of breakdown) {
    const { type, value } = amount;
    const parameter = parameterOf(ruleSet, type);
    if (parameter?.kind !== 'number' || !parameter.replaces) continue;
    const { type: choiceType, values } = parameter.replaces;
    const chosen = breakdown.find((each) => each.type === choiceType);
    const isAir = (choice: Choice): boolean =>
      isOnOxygen([{ type: choiceType, value: choice.value }], ruleSet) === false;
    const isOxygen = isOnOxygen([amount], ruleSet) === true;

    // With no choice given, any that the amount leaves possible may be the true one.
    const possible = choicesOf(ruleSet, choiceType).filter(
      (choice) => (!chosen || choice.value === chosen.value) && !(isOxygen && isAir(choice)),
    );
    if (chosen && possible.length === 0) {
      const message = `${type} value ${String(value)} contradicts ${choiceType} ${String(chosen.value)}`;
      faults.push({ reason: 'implausible', type, value, message });
      continue;
    }
    if (possible.every(isAir)) {
      // A flow of 0, or 21 %, says no more than that the patient is on air.
      amount.score = 0;
      continue;
    }

    const rival = replacedBy.get(choiceType) ?? type;
    replacedBy.set(choiceType, rival);
    if (rival !== type) {
      const message = `${rival} and ${type} cannot be given together: ${choiceType} scores by one of them`;
      faults.push({ reason: 'duplicate', type, value, message });
    } else if (!chosen) {
      amount.score = Math.min(
        ...possible.map((choice) => (values.includes(choice.value) ? amount.score : choice.score)),
      );
    } else if (values.some((each) => each === chosen.value)) {
      chosen.score = 0;
    } else {
      amount.score = 0;
    }
  }
  return faults;
}

function choicesOf(ruleSet: RuleSet, type: string): Choice[] {
  const parameter = parameterOf(ruleSet, type);
  return parameter?.kind === 'choice' ? parameter.choices : [];
}
