// Ages, times and values as they are said aloud.
import { DateTime } from 'luxon';
import { cutShort } from '#fhir-mapping';
import type { Person } from '#fhir-mapping';
import { catalogueEntries, choiceLabelOf, isOnOxygen, isSameUnit, shortLabelOf, unitOf } from '#scoring';
import type { Language, Measurement, RuleSet } from '#scoring';
import { ageAt } from '../../patients/age.js';
import type { VitalSet } from '../../vitals/vital-set.js';
import { phrases } from './sbar-phrases.js';

/** As long as a note at the bedside may be. */
const longestNote = 2000;

export const sentences = (...parts: (string | false | null | undefined)[]): string =>
  parts.flatMap((part) => (part ? [part.replace(/(?<![.!?:])$/, '.')] : [])).join(' ');

export const capitalized = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

/** For the middle of a sentence. An abbreviation such as BiPAP keeps its capitals. */
const uncapitalized = (label: string): string =>
  label.replace(/^\p{Lu}[\p{Ll}’]+(?![\p{L}\p{N}])/u, (word) => word.toLowerCase());

/** In days for the first month, in months up to two years, and then in years. */
export function ageInWords(person: Person, time: number, zone: string, language: Language): string {
  const { birthDate = '' } = person;
  const age = ageAt(person, time, zone);
  if (!birthDate || !age) return phrases[language].ageUnknown;
  const count = (amount: number, unit: string): string =>
    amount.toLocaleString(language, { style: 'unit', unit, unitDisplay: 'long' });
  if (age.least >= 24) return count(Math.floor(age.least / 12), 'year');

  const birth = DateTime.fromISO(birthDate, { zone, locale: language });
  // A year or a month of birth does not tell how old a baby is.
  if (birthDate.length < 'YYYY-MM-DD'.length)
    return `${phrases[language].born} ${birth.toFormat(birthDate.includes('-') ? 'LLLL yyyy' : 'yyyy')}`;
  if (age.least >= 1) return count(age.least, 'month');
  const { days } = DateTime.fromMillis(time, { zone }).diff(birth, 'days');
  return count(Math.max(0, Math.floor(days)), 'day');
}

/** In a list, the date is left out where it is that of the time before. */
export function timeInWords(
  time: string | number,
  zone: string,
  language: Language,
  timeBefore?: string,
): string {
  const local = DateTime.fromJSDate(new Date(time), { zone }).setLocale(language);
  const clock = `${phrases[language].at} ${local.toFormat('HH:mm')}`;
  const isSameDay = !!timeBefore && local.hasSame(DateTime.fromISO(timeBefore, { zone }), 'day');
  return isSameDay ? clock : `${local.toFormat('d LLLL yyyy')} ${clock}`;
}

/** A set's values with their points, what it lacks, and its note. */
export function valuesInWords(set: VitalSet, ruleSet: RuleSet | undefined, language: Language): string {
  const withPoints = (words: string, points?: number): string => (points ? `${words} (${points})` : words);
  const measured = [
    ...set.breakdown.map((each) => withPoints(valueInWords(each, ruleSet, language), each.score)),
    ...set.unscored.map((each) => valueInWords(each, ruleSet, language)),
  ];
  const missing = set.missing.map(({ type, reason }) =>
    withPoints(
      `${nameOf(type, ruleSet, language)} ${phrases[language].missing[reason]}`,
      set.unobtainableScores?.find((each) => each.type === type)?.score,
    ),
  );
  // A note that came over FHIR may be of any length, since a vital sign must not be refused for its note.
  const note = set.note && cutShort(set.note, longestNote);
  return sentences(capitalized(measured.join(', ')), capitalized(missing.join(', ')), note);
}

export function valueInWords(
  { type, value }: Measurement,
  ruleSet: RuleSet | undefined,
  language: Language,
): string {
  const say = phrases[language];
  const name = nameOf(type, ruleSet, language);
  if (typeof value === 'number') return `${name} ${amountInWords(type, value, ruleSet, language)}`;

  const label = typeof value === 'string' ? choiceLabelOf(type, value, language, ruleSet) : undefined;
  const onOxygen = isOnOxygen([{ type, value }], ruleSet);
  if (onOxygen === false) return say.air;
  if (onOxygen)
    return value === true ? say.oxygen : `${say.oxygen}: ${uncapitalized(label ?? String(value))}`;
  if (typeof value === 'boolean') return `${name}: ${value ? say.yes : say.no}`;
  // Staff say the letter, and any other than A is too grave to be misheard.
  if (type === 'ACVPU' && value.length === 1)
    return label && value !== 'A' ? `${name} ${value}: ${uncapitalized(label)}` : `${name} ${value}`;
  return `${name}: ${uncapitalized(label ?? value)}`;
}

const nameOf = (type: string, ruleSet: RuleSet | undefined, language: Language): string =>
  uncapitalized(shortLabelOf(type, language, ruleSet));

/** Nobody says the unit of these, unless it is an unusual one. */
const saidWithoutUnit = ['RR', 'SPO2', 'SBP', 'DBP', 'HR', 'TEMP'];

function amountInWords(
  type: string,
  value: number,
  ruleSet: RuleSet | undefined,
  language: Language,
): string {
  const amount = value.toLocaleString(language, { useGrouping: false, maximumFractionDigits: 6 });
  const unit = unitOf(type, ruleSet);
  const scaleEnd = catalogueEntries.get(type)?.range?.to;
  if (!unit) return scaleEnd ? `${amount} ${phrases[language].outOf} ${scaleEnd}` : amount;
  const isUnderstood = saidWithoutUnit.includes(type) && isSameUnit(unit, unitOf(type) ?? '');
  return isUnderstood ? amount : `${amount} ${unit}`;
}
