// What a measurement is called: by the catalogue, else by the site's rule set, else by its code.
import { catalogueEntries } from './catalogue.js';
import type { Language } from './response-policy.js';
import { parameterOf } from './rule-set.js';
import type { RuleSet } from './rule-set.js';

function siteNameOf(type: string, ruleSet?: RuleSet): string {
  return (ruleSet && parameterOf(ruleSet, type)?.name) ?? type;
}

/** For a field of a form and the title of a chart. */
export function labelOf(type: string, language: Language, ruleSet?: RuleSet): string {
  return catalogueEntries.get(type)?.labels[language].long ?? siteNameOf(type, ruleSet);
}

/** For the head of a column. */
export function columnLabelOf(type: string, language: Language, ruleSet?: RuleSet): string {
  return catalogueEntries.get(type)?.labels[language].short ?? siteNameOf(type, ruleSet);
}

/** The word for an SBAR, which is read aloud. */
export function shortLabelOf(type: string, language: Language, ruleSet?: RuleSet): string {
  const entry = catalogueEntries.get(type);
  return entry ? (entry.labels[language].spoken ?? type) : siteNameOf(type, ruleSet);
}

/** What a code such as ACVPU's `V` means. A site's own codes have no words. */
export function choiceLabelOf(type: string, code: string, language: Language): string | undefined {
  return catalogueEntries.get(type)?.choices?.[code]?.labels[language];
}
