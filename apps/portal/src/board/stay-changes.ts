import type { Text } from '../text/language.js';
import type { Row } from './live-board.js';
import { placeOf } from './place.js';
import { shownScore } from './row-notes.js';

const raisingOf = ({ urgency, highestPoints, reasons }: NonNullable<Row['escalation']>): string =>
  [urgency, highestPoints, ...reasons].join();

/** A deadline that passes is no news of the patient, and so is no change. */
function alarmChange({ escalation: seen }: Row, { escalation: now }: Row, text: Text): string | false {
  const words = text.stayChanges;
  if (!now) return !!seen && words.alarmClosed;
  if (now.id !== seen?.id) return words.alarmOpened;
  const isUnansweredAgain = now.status === 'open' && seen.status !== 'open';
  return (isUnansweredAgain || raisingOf(now) !== raisingOf(seen)) && words.alarmRaised;
}

/** In words, what has happened to a patient since `seen` that could change a decision about the stay. */
export function changesSince(seen: Row, now: Row, text: Text): string[] {
  const words = text.stayChanges;
  const [scoreBefore, score] = [shownScore(seen) ?? '–', shownScore(now) ?? '–'];
  return [
    now.deceased && !seen.deceased && words.died,
    now.patientId !== seen.patientId && words.merged,
    alarmChange(seen, now, text),
    (score !== scoreBefore || now.riskLevel !== seen.riskLevel) &&
      words.scored(score, text.risks[now.riskLevel].toLowerCase(), scoreBefore),
    now.unconfirmedRed && !seen.unconfirmedRed && words.redValue,
    placeOf(now) !== placeOf(seen) && words.moved(placeOf(now) || text.noBed, placeOf(seen) || text.noBed),
    now.onLeave !== seen.onLeave && (now.onLeave ? words.onLeave : words.back),
  ].filter((each) => each !== false);
}
