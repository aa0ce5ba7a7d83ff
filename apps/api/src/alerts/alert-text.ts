import type { Language, Urgency } from '#scoring';
import type { EscalationReason } from '../wards/escalations/escalation.dto.js';
import type { AlertMessage } from './alert-message.js';
import { smsLength, toGsm } from './gsm-alphabet.js';

export interface AlertFacts {
  type: AlertMessage['type'];
  urgency: Urgency;
  score: number | null;
  isPartial: boolean;
  /** The id of the score's rule set. By default NEWS2. */
  ruleSet?: string;
  /** The label of the score's level, since a trigger sets one with no points. */
  level?: string;
  ward: string | null;
  bed: string | null;
  reasons: readonly EscalationReason[];
  /** The alert has been sent before, and nobody has answered. */
  isRepeat: boolean;
}

const english = {
  'escalation.alert': 'ALERT',
  'escalation.answered': 'ANSWERED',
  'set.overdue': 'VITALS OVERDUE',
  repeat: 'UNANSWERED ALERT',
  test: 'TEST from Vaka. This is not an alert and concerns no patient. No action is needed.',
  answered: 'The alert has been acknowledged or closed',
  'low-medium': 'low-medium risk',
  medium: 'medium risk',
  high: 'high risk',
  bed: 'bed',
  noWard: 'no ward recorded',
  last: 'Last',
  atLeast: 'at least',
  concern: 'Nurse worried',
  unobtainable: 'Value unobtainable',
  'red-score': 'Single 3',
};
type Phrases = typeof english;

const swedish: Phrases = {
  'escalation.alert': 'LARM',
  'escalation.answered': 'BESVARAT',
  'set.overdue': 'KONTROLL FÖRSENAD',
  repeat: 'OBESVARAT LARM',
  test: 'TEST från Vaka. Detta är inget larm och gäller ingen patient. Ingen åtgärd behövs.',
  answered: 'Larmet är kvitterat eller avslutat',
  'low-medium': 'låg-medelhög risk',
  medium: 'medelhög risk',
  high: 'hög risk',
  bed: 'plats',
  noWard: 'avdelning saknas',
  last: 'Senaste',
  atLeast: 'minst',
  concern: 'Sjuksköterskan orolig',
  unobtainable: 'Värde ej mätbart',
  'red-score': 'Enskild 3:a',
};

const phrases: Record<Language, Phrases> = { en: english, sv: swedish };

/** The other reasons are levels of risk, which the heading gives. */
const spelledOutReasons = ['concern', 'unobtainable', 'red-score'] as const;
/** Details are dropped before a ward's name is cut shorter than this. */
const shortestWard = 30;

/**
 * Says what has happened, how urgent it is and where, and then why, in one SMS. When that is too long, the
 * ward's name and the details give way. Only a bed's name that overfills the SMS by itself loses its end.
 */
export function textOf(facts: AlertFacts, language: Language): string {
  const say = phrases[language];
  if (facts.type === 'alert.test') return say.test;

  const heading = headingOf(facts.type, facts, say);
  const ward = toGsm(facts.ward ?? '') || say.noWard;
  const bed = labelled(toGsm(facts.bed ?? ''), say);
  const details = detailsOf(facts, say);
  const textWith = (wardName: string): string =>
    `${heading}: ${[[wardName, bed].filter(Boolean).join(', '), ...details].join('. ')}.`;

  while (details.length > 0 && textWith(cut(ward, shortestWard)).length > smsLength) details.pop();
  const excess = textWith(ward).length - smsLength;
  return textWith(cut(ward, ward.length - excess)).slice(0, smsLength);
}

function headingOf(
  type: Exclude<AlertFacts['type'], 'alert.test'>,
  { urgency, isRepeat }: AlertFacts,
  say: Phrases,
): string {
  if (type === 'escalation.answered') return say[type];
  const what = type === 'escalation.alert' && isRepeat ? say.repeat : say[type];
  // Whatever calls for a person despite a low score must not arrive with the words "low risk".
  return urgency === 'routine' || urgency === 'low' ? what : `${what}, ${say[urgency]}`;
}

function detailsOf(
  { type, score, isPartial, ruleSet = 'news2', level, reasons }: AlertFacts,
  say: Phrases,
): string[] {
  if (type === 'escalation.answered') return [say.answered];
  const words = [ruleSet.toUpperCase(), isPartial && say.atLeast, String(score), level && `(${level})`];
  const points = score === null ? [] : [toGsm(words.filter(Boolean).join(' '))];
  if (type === 'set.overdue') return points.map((value) => `${say.last} ${value}`);
  return [
    ...points,
    ...spelledOutReasons.filter((reason) => reasons.includes(reason)).map((reason) => say[reason]),
  ];
}

/** "4:2" needs the word for a bed in front of it, and "Sal 4" does not. */
function labelled(bed: string, say: Phrases): string {
  return bed === '' || /^\p{L}{3}/u.test(bed) ? bed : `${say.bed} ${bed}`;
}

/** Takes out the middle, because the number that tells two wards apart is often at the end. */
function cut(name: string, length: number): string {
  if (name.length <= length) return name;
  const kept = length - '..'.length;
  if (kept < 2) return '';
  return `${name.slice(0, Math.ceil(kept / 2))}..${name.slice(-Math.floor(kept / 2))}`;
}
