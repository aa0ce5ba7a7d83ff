import type { Language, Urgency } from '#scoring';
import { placeLabel } from '../directory/place-label.js';
import type { PlaceName } from '../directory/place-label.js';
import type { EscalationReason } from '../wards/escalations/escalation.dto.js';
import type { AlertMessage } from './alert-message.js';
import { smsLength, toGsm } from '../platform/gsm-alphabet.js';

export interface AlertFacts {
  type: AlertMessage['type'];
  urgency: Urgency;
  score: number | null;
  isPartial: boolean;
  /** The id of the score's rule set. By default NEWS2. */
  ruleSet?: string;
  /** The label of the score's level, since a trigger sets one with no points. */
  level?: string;
  place: PlaceName;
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

/** Says what has happened, how urgent it is and where, and then why, in one SMS. Only the details give way. */
export function textOf(facts: AlertFacts, language: Language): string {
  const say = phrases[language];
  if (facts.type === 'alert.test') return say.test;

  const heading = headingOf(facts.type, facts, say);
  const place = placeLabel(facts.place, language, 'sms') || say.noWard;
  const sentences = [`${heading}: ${place}`, ...detailsOf(facts, say)];
  const text = (): string => `${sentences.join('. ')}.`;
  while (sentences.length > 1 && text().length > smsLength) sentences.pop();
  return text();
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
