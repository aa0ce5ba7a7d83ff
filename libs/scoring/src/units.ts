import { catalogueEntries } from './catalogue.js';
import { parameterOf } from './rule-set.js';
import type { RuleSet } from './rule-set.js';

/** A rule set's unit is free text, so one unit has several spellings. The first stands for them all. */
const spellings = [
  ['/min', '1/min', 'permin', 'perminute', 'bpm', 'beats/min', 'breaths/min', 'slag/min', 'andetag/min'],
  ['°c', 'c', 'cel', 'degc', 'celsius'],
  ['mmhg', 'mm[hg]'],
  ['l/min', 'lpm', 'liter/min', 'litres/min'],
  ['%', 'percent', 'procent'],
];
const usualSpellings = new Map(spellings.flatMap((all) => all.map((each) => [each, all[0]])));

function usualSpellingOf(unit: string): string {
  const plain = unit.normalize('NFKC').toLowerCase().replace(/\s/g, '');
  return usualSpellings.get(plain) ?? plain;
}

export function isSameUnit(one: string, other: string): boolean {
  return one === other || usualSpellingOf(one) === usualSpellingOf(other);
}

/** The unit that a value is given in: the rule set's, or the catalogue's for a type that it does not score. */
export function unitOf(type: string, ruleSet?: RuleSet): string | undefined {
  const parameter = ruleSet && parameterOf(ruleSet, type);
  if (!parameter) return catalogueEntries.get(type)?.unit?.display;
  return parameter.kind === 'number' ? parameter.unit : undefined;
}
