import type { ReactNode } from 'react';
import type { Schemas } from '../api/client.js';
import { OtherValues, ValueColumns } from '../board/latest-values.js';
import { isOverdue } from '../board/live-board.js';
import type { Row } from '../board/live-board.js';
import { Place } from '../board/place.js';
import { Flags, RowRisk } from '../board/row-notes.js';
import { Trend } from '../board/trend.js';
import { outcomeOf, progressOf } from '../escalations/progress.js';
import { UrgencyWord } from '../escalations/urgency.js';
import { day, duration, identityNumber, recent } from '../text/format.js';
import { useText } from '../text/language.js';
import type { Text } from '../text/language.js';
import { useNow } from '../ui/use-now.js';

type Details = Schemas['HandoverRow'];

/** Only what departs from the routine. */
function planOf({ plan: { spo2Scale }, pausedUntil }: Row, details: Details | undefined, text: Text): string {
  const { intervalMinutes, reason } = details?.plan ?? {};
  return [
    spo2Scale === 2 && `SpO₂ ${text.scale2}`,
    intervalMinutes && text.everyInterval(duration(intervalMinutes * 60_000)),
    pausedUntil && text.pausedTo(recent(pausedUntil)),
    reason,
  ]
    .filter(Boolean)
    .join(' · ');
}

/** Paper does not count down, so the next set has its time of day. */
function nextSetOf({ dueAt, deceased }: Row, text: Text): string {
  if (dueAt) return recent(dueAt);
  return deceased ? '–' : text.onLeave;
}

export function HandoverRow({
  row,
  details,
  closed,
}: {
  row: Row;
  /** What the board does not have. Absent until it has been read. */
  details?: Details;
  closed: Schemas['NamedEscalation'][];
}): ReactNode {
  const text = useText();
  const { escalation, treatmentLimits, treatmentLimitsWithheld } = row;
  const plan = planOf(row, details, text);
  const lateSince = isOverdue(row, useNow()) && row.dueAt;
  const age = details?.age ?? undefined;
  return (
    <tr>
      <td className="bed">
        <Place of={row} />
      </td>
      <th scope="row">
        <bdi>{row.protected ? text.protectedIdentity : row.name}</bdi>
        {!row.protected && age !== undefined && <span className="age"> {text.yearsOld(age)}</span>}
        <small>
          {[
            !row.protected && identityNumber(row.identityNumber),
            details && text.admittedOn(day(details.admittedAt)),
          ]
            .filter(Boolean)
            .join(' · ')}
        </small>
      </th>
      <td>
        <div className="standing">
          <RowRisk row={row} />
          <Trend row={row} />
        </div>
      </td>
      <td>
        <ValueColumns row={row} />
      </td>
      <td className="next">
        {lateSince ? (
          <span className="overdue">
            <small>{text.overdueSince}</small> {recent(lateSince)}
          </span>
        ) : (
          nextSetOf(row, text)
        )}
        {row.measuredAt && <small>{text.taken(recent(row.measuredAt))}</small>}
      </td>
      <td className="remarks">
        {(treatmentLimits ?? treatmentLimitsWithheld) && (
          <p className="limits">
            <b>{text.hasLimits}:</b> {treatmentLimits ?? text.withheld}
          </p>
        )}
        {escalation && (
          <p>
            <b>
              {text.escalation}, <UrgencyWord of={escalation} />:
            </b>{' '}
            {escalation.status === 'open' && `${text.escalationStatuses.open} · `}
            {progressOf(escalation, text)}
          </p>
        )}
        {closed.map((each) => (
          <p key={each.id}>
            <b>{text.closedAt(recent(each.closedAt ?? each.openedAt))}:</b> {outcomeOf(each, text)}
          </p>
        ))}
        {plan && (
          <p>
            <b>{text.planInBrief}:</b> {plan}
          </p>
        )}
        <Flags row={row} /> <OtherValues row={row} />
      </td>
    </tr>
  );
}
