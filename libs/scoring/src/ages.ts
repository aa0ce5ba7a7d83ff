// Whom a rule set is for, and which of its tables an age takes. Ages are in completed months.
import type { Fault } from './measurement.js';
import type { Language } from './response-policy.js';
import type { AgeBand, AgeSpan, Audience, RuleSet } from './rule-set.js';

/** These versions were released before a file could name its audience, and a released file never changes. */
const versionsForAdults = ['news-lite-1', 'news2-2017-1', 'news-2012-1'];
const adults: Audience = {
  fromMonths: 16 * 12,
  warning: {
    en: 'The patient is under 16. NEWS is not validated for children.',
    sv: 'Patienten är under 16 år. NEWS är inte validerat för barn.',
  },
};

export function audienceOf({ audience, rulesVersion }: RuleSet): Audience | undefined {
  return audience ?? (versionsForAdults.includes(rulesVersion) ? adults : undefined);
}

/** Youngest first. */
export function ageBandsOf(ruleSet: RuleSet): AgeBand[] {
  return ruleSet.ageBands ?? [];
}

export function needsAge(ruleSet: RuleSet): boolean {
  return ruleSet.ageBands !== undefined;
}

export function ageBandAt(ruleSet: RuleSet, ageMonths: number | undefined): AgeBand | undefined {
  return ageMonths === undefined ? undefined : ruleSet.ageBands?.find((band) => isWithin(band, ageMonths));
}

export function isFor(ruleSet: RuleSet, ageMonths: number): boolean {
  return isWithin(agesOf(ruleSet), ageMonths);
}

/** An unknown age warns of nothing. */
export function audienceWarning(
  ruleSet: RuleSet,
  ageMonths: number | undefined,
  language: Language,
): string | undefined {
  if (ageMonths === undefined || isFor(ruleSet, ageMonths)) return undefined;
  return audienceOf(ruleSet)?.warning[language];
}

/** Only a rule set with tables by age refuses an age. Any other scores it, and may warn. */
export function ageFault(ruleSet: RuleSet, ageMonths: number | undefined): Fault | undefined {
  if (!needsAge(ruleSet)) return undefined;
  const type = 'ageMonths';
  if (ageMonths === undefined) {
    const message = `ageMonths is required: rule set ${ruleSet.id} scores by the patient's age`;
    return { reason: 'required', type, value: null, message };
  }
  if (isFor(ruleSet, ageMonths)) return undefined;
  const message = `rule set ${ruleSet.id} is not for an age of ${ageMonths} months: it is for ${agesInWords(agesOf(ruleSet))}`;
  return { reason: 'implausible', type, value: ageMonths, message };
}

export function agesInWords({ fromMonths = 0, belowMonths }: AgeSpan): string {
  return belowMonths === undefined
    ? `${fromMonths} months and over`
    : `${fromMonths} to ${belowMonths - 1} months`;
}

function agesOf(ruleSet: RuleSet): AgeSpan {
  const bands = ageBandsOf(ruleSet);
  const audience = audienceOf(ruleSet);
  return {
    fromMonths: audience?.fromMonths ?? bands[0]?.fromMonths,
    belowMonths: audience?.belowMonths ?? bands.at(-1)?.belowMonths,
  };
}

function isWithin({ fromMonths = 0, belowMonths = Infinity }: AgeSpan, ageMonths: number): boolean {
  return ageMonths >= fromMonths && ageMonths < belowMonths;
}
