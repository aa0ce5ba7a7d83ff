import type { Language, Urgency } from '#scoring';
import { smsLength, toGsm } from '../platform/gsm-alphabet.js';
import type { EscalationReason } from '../wards/escalations/escalation.dto.js';
import type { Cause, EndCause } from './alert-message.js';

export interface AlertFacts {
  cause: Cause;
  acknowledged?: true;
  urgency: Urgency;
  score: number | null;
  isPartial?: boolean;
  /** The id of the score's rule set. By default NEWS2. */
  ruleSet?: string;
  /** The label of the score's level, since a trigger sets one with no points. */
  level?: string;
  /** From `placeLabel`, in its form for an SMS. */
  place: string | null;
  reasons?: readonly EscalationReason[];
}

const english = {
  headings: {
    alarm: 'ALERT',
    unanswered: 'UNANSWERED ALERT',
    move: 'ALERT, NEW PLACE',
    correction: 'CORRECTED ALERT',
    overdue: 'VITALS OVERDUE',
    acknowledgement: 'ANSWERED',
    closure: 'ANSWERED',
    discharge: 'ENDED',
    death: 'ENDED',
    'entered-in-error': 'ENDED',
  },
  endings: {
    acknowledgement: 'The alert has been acknowledged',
    closure: 'A clinician has closed the alert',
    discharge: 'The patient has been discharged',
    death: 'The patient has died',
    'entered-in-error': 'The values were entered in error',
  },
  test: 'TEST from Vaka. This is not an alert and concerns no patient. No action is needed.',
  acknowledged: 'Already acknowledged',
  'low-medium': 'low-medium risk',
  medium: 'medium risk',
  high: 'high risk',
  noWard: 'no ward recorded',
  last: 'Last',
  atLeast: 'at least',
  unresponsive: 'Responds only to pain, or not at all',
  worsened: 'Red value worse',
  concern: 'Concern raised',
  unobtainable: 'Value unobtainable',
  'red-score': 'Single 3',
};
type Phrases = typeof english;

const swedish: Phrases = {
  headings: {
    alarm: 'LARM',
    unanswered: 'OBESVARAT LARM',
    move: 'LARM, NY PLATS',
    correction: 'RÄTTAT LARM',
    overdue: 'KONTROLL FÖRSENAD',
    acknowledgement: 'BESVARAT',
    closure: 'BESVARAT',
    discharge: 'AVSLUTAT',
    death: 'AVSLUTAT',
    'entered-in-error': 'AVSLUTAT',
  },
  endings: {
    acknowledgement: 'Larmet är kvitterat',
    closure: 'Personal har avslutat larmet',
    discharge: 'Patienten är utskriven',
    death: 'Patienten har avlidit',
    'entered-in-error': 'Värdena var felregistrerade',
  },
  test: 'TEST från Vaka. Detta är inget larm och gäller ingen patient. Ingen åtgärd behövs.',
  acknowledged: 'Redan kvitterat',
  'low-medium': 'låg-medelhög risk',
  medium: 'medelhög risk',
  high: 'hög risk',
  noWard: 'avdelning saknas',
  last: 'Senaste',
  atLeast: 'minst',
  unresponsive: 'Reagerar bara på smärta, eller inte alls',
  worsened: 'Rött värde sämre',
  concern: 'Oro för patienten',
  unobtainable: 'Värde ej mätbart',
  'red-score': 'Enskild 3:a',
};

const phrases: Record<Language, Phrases> = { en: english, sv: swedish };

/** The gravest first, since the last is dropped first. The other reasons are levels of risk, which the heading gives. */
const spelledOutReasons = ['unresponsive', 'worsened', 'concern', 'unobtainable', 'red-score'] as const;

const isEnd = (cause: Cause): cause is EndCause => cause in english.endings;

/** Says what has happened, how urgent it is and where, and then why, in one SMS. Only the details give way. */
export function textOf(facts: AlertFacts, language: Language): string {
  const { cause, urgency } = facts;
  const say = phrases[language];
  if (cause === 'test') return say.test;

  // Whatever calls for a person despite a low score must not arrive with the words "low risk".
  const risk = isEnd(cause) || urgency === 'routine' || urgency === 'low' ? '' : `, ${say[urgency]}`;
  const sentences = [`${say.headings[cause]}${risk}: ${facts.place ?? say.noWard}`, ...detailsOf(facts, say)];
  const text = (): string => `${sentences.join('. ')}.`;
  while (sentences.length > 1 && text().length > smsLength) sentences.pop();
  return text();
}

function detailsOf(
  { cause, acknowledged, score, isPartial, ruleSet = 'news2', level, reasons = [] }: AlertFacts,
  say: Phrases,
): string[] {
  if (isEnd(cause)) return [say.endings[cause]];
  const words = [ruleSet.toUpperCase(), isPartial && say.atLeast, String(score), level && `(${level})`];
  const points = score === null ? [] : [toGsm(words.filter(Boolean).join(' '))];
  if (cause === 'overdue') return points.map((value) => `${say.last} ${value}`);
  return [
    ...points,
    ...spelledOutReasons.filter((reason) => reasons.includes(reason)).map((reason) => say[reason]),
    ...(acknowledged ? [say.acknowledged] : []),
  ];
}
