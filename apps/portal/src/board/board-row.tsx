import type { ReactNode } from 'react';
import { Undelivered } from '../escalations/deliveries.js';
import { links } from '../route.js';
import { clock, duration, identityNumber, recent } from '../text/format.js';
import { useText } from '../text/language.js';
import type { Row } from './live-board.js';
import { Flags, LatestValues, placeOf, RowRisk } from './row-notes.js';

interface Props {
  row: Row;
  wardId: string;
  now: number;
  onOpen: (dialog: 'escalation' | 'stay') => void;
}

export function BoardRow({ row, wardId, now, onOpen }: Props): ReactNode {
  const text = useText();
  const { patientId, escalation } = row;
  const [name, number] = row.protected
    ? [text.protectedIdentity, '']
    : [row.name, identityNumber(row.identityNumber)];
  return (
    <tr className={escalation ? 'escalated' : undefined}>
      <td className="cell-risk">
        <RowRisk row={row} />
      </td>
      <td className="cell-trend">
        <Trend change={row.deceased ? null : row.change} />
      </td>
      <td className="cell-bed">{placeOf(row)}</td>
      <th className="cell-patient" scope="row">
        <a href={links.patient(wardId, patientId)}>
          <bdi>{name || number}</bdi>
          <small>{number}</small>
        </a>
      </th>
      <td className="cell-notes">
        {escalation?.undelivered && (
          <Undelivered key={escalation.id} openedAt={escalation.openedAt} version={escalation.version} />
        )}
        <Flags row={row} />
        {!row.deceased && <LatestValues row={row} />}
      </td>
      <td className="cell-due">
        <Due row={row} now={now} />
        {row.measuredAt && <small>{text.taken(recent(row.measuredAt))}</small>}
      </td>
      <td className="cell-escalation">
        {escalation && (
          <button
            className={escalation.status === 'open' ? 'urgent' : undefined}
            onClick={() => onOpen('escalation')}
          >
            {escalation.status === 'open' ? text.acknowledge : text.acknowledged}
            <small>
              {escalation.acknowledgedAt
                ? recent(escalation.acknowledgedAt)
                : escalation.acknowledgeBy
                  ? text.answerBy(clock(escalation.acknowledgeBy))
                  : escalation.withheld && escalation.level === 1
                    ? text.valuesWithheld
                    : text.unanswered(escalation.level)}
            </small>
          </button>
        )}
      </td>
      <td className="cell-actions">
        <div className="actions">
          <a className="button" href={links.entry(wardId, patientId)} aria-label={`${text.newSet}: ${name}`}>
            {text.newSet}
          </a>
          <button aria-label={`${text.more}: ${name}`} onClick={() => onOpen('stay')}>
            {text.more}
          </button>
        </div>
      </td>
    </tr>
  );
}

function Trend({ change }: { change: number | null }): ReactNode {
  const text = useText();
  if (change === null) return null;
  const [arrow, word] =
    change > 0 ? ['↑', text.changes.up] : change < 0 ? ['↓', text.changes.down] : ['→', text.changes.same];
  const size = change === 0 ? '' : String(Math.abs(change));
  return (
    <span className={change > 0 ? 'rising' : 'quiet'} role="img" aria-label={`${word} ${size}`}>
      {arrow}
      {size}
    </span>
  );
}

export function Due({
  row: { dueAt, overdue, measuredAt, pausedUntil, deceased, withheld },
  now,
}: {
  row: Row;
  now: number;
}): ReactNode {
  const text = useText();
  if (deceased) return <span className="quiet">{text.monitoringEnded}</span>;
  if (dueAt === null) return <span className="quiet">{text.onLeave}</span>;
  const left = Date.parse(dueAt) - now;
  const dueNow = withheld ? text.setDue : text.dueNow;
  if (overdue || left <= 0)
    return (
      <span className="overdue">{measuredAt ? text.overdue(duration(Math.min(left, -1))) : dueNow}</span>
    );
  return <span>{[pausedUntil && text.paused, text.dueIn(duration(left))].filter(Boolean).join(' · ')}</span>;
}
