import type { Schemas } from '../api/client.js';
import { recent } from '../text/format.js';
import type { Text } from '../text/language.js';

type Escalation = Omit<Schemas['EscalationSummary'], 'version'>;

export const nameOf = (author: Schemas['Author'] | null | undefined): string =>
  author?.name ?? author?.id ?? '';

/** How far an escalation has come: who answered it, or else since when it waits and who has been called. */
export function progressOf(
  { status, reasons, openedAt, acknowledgedAt, acknowledgedBy, rung }: Escalation,
  text: Text,
): string {
  const isWaiting = status === 'open';
  return [
    reasons.includes('unresponsive') && text.unresponsive,
    reasons.includes('worsened') && text.worsened,
    reasons.includes('concern') && text.concernRaised,
    acknowledgedAt
      ? text.acknowledgedBy(nameOf(acknowledgedBy), recent(acknowledgedAt))
      : text.opened(recent(openedAt)),
    isWaiting && rung && text.called(rung),
  ]
    .filter(Boolean)
    .join(' · ');
}

/** It counts by the page's clock too, so that it holds while the server cannot be heard. */
export const isPastDeadline = ({ status, acknowledgeBy, level }: Escalation, now: number): boolean =>
  status === 'open' && (acknowledgeBy ? Date.parse(acknowledgeBy) <= now : level > 1);

/** When an unanswered escalation climbs, or that it has. */
export function deadlineOf({ acknowledgeBy, withheld, level }: Escalation, text: Text): string {
  if (acknowledgeBy) return text.answerBy(recent(acknowledgeBy));
  return withheld && level === 1 ? text.valuesWithheld : text.unanswered(level);
}

/** Vaka stores its own outcomes in English, and a clinician's as they were typed. */
export function outcomeOf({ outcome }: Pick<Schemas['Escalation'], 'outcome'>, text: Text): string {
  if (outcome === null) return text.withheld;
  return new Map(Object.entries(text.ownOutcomes)).get(outcome) ?? outcome;
}
