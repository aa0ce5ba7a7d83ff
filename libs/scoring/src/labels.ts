// What a measurement is called: by the rule set's labels, else the catalogue's, else by its name or its code.
import { catalogueEntries } from './catalogue.js';
import { choiceOf } from './measurement.js';
import type { Language } from './response-policy.js';
import { parameterOf } from './rule-set.js';
import type { RuleSet } from './rule-set.js';

/** For a field of a form and the title of a chart. */
export function labelOf(type: string, language: Language, ruleSet?: RuleSet): string {
  const parameter = ruleSet && parameterOf(ruleSet, type);
  return (
    parameter?.labels?.[language] ??
    catalogueEntries.get(type)?.labels[language].long ??
    parameter?.name ??
    type
  );
}

/** For the head of a column. */
export function columnLabelOf(type: string, language: Language, ruleSet?: RuleSet): string {
  const parameter = ruleSet && parameterOf(ruleSet, type);
  return (
    parameter?.shortLabels?.[language] ??
    catalogueEntries.get(type)?.labels[language].short ??
    labelOf(type, language, ruleSet)
  );
}

/** The word for an SBAR, which is read aloud. */
export function shortLabelOf(type: string, language: Language, ruleSet?: RuleSet): string {
  const entry = catalogueEntries.get(type);
  return entry ? (entry.labels[language].spoken ?? type) : labelOf(type, language, ruleSet);
}

/** What a code such as ACVPU's `V` means. */
export function choiceLabelOf(
  type: string,
  code: string,
  language: Language,
  ruleSet?: RuleSet,
): string | undefined {
  const parameter = ruleSet && parameterOf(ruleSet, type);
  const own = parameter?.kind === 'choice' ? choiceOf(parameter, code)?.labels : undefined;
  return (own ?? catalogueEntries.get(type)?.choices?.[code]?.labels)?.[language];
}
