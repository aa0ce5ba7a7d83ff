import { Bell, BellRing, Ellipsis, Plus } from 'lucide-react';
import { memo, useContext } from 'react';
import type { ReactNode } from 'react';
import { Undelivered } from '../escalations/deliveries.js';
import { deadlineOf, progressOf } from '../escalations/progress.js';
import { UrgencyWord } from '../escalations/urgency.js';
import { links } from '../route.js';
import { duration, identityNumber, recent } from '../text/format.js';
import { useText } from '../text/language.js';
import { OtherValues, ValueColumns } from './latest-values.js';
import { isOverdue } from './live-board.js';
import type { Row } from './live-board.js';
import { answering, OpenPatientDialog } from './open-dialog.js';
import { Place } from './place.js';
import { Flags, RowRisk } from './row-notes.js';
import { Trend } from './trend.js';

interface Props {
  row: Row;
  wardId: string;
  now: number;
}

/** At most one action stands out: to acknowledge an alarm, or else to take a set that is due. */
export const BoardRow = memo(function BoardRow({ row, wardId, now }: Props): ReactNode {
  const text = useText();
  const open = useContext(OpenPatientDialog);
  const { patientId, escalation } = row;
  const [name, number] = row.protected
    ? [text.protectedIdentity, '']
    : [row.name, identityNumber(row.identityNumber)];
  const isWaiting = escalation?.status === 'open';
  const openEscalation = (): void => open(answering(row));
  return (
    <tr className={escalation ? `escalated urgency-${escalation.urgency}` : undefined}>
      <td className="cell-bed">
        <Place of={row} />
      </td>
      <th className="cell-patient" scope="row">
        <a href={links.patient(wardId, patientId)}>
          <bdi>{name || number}</bdi>
          <small>{number}</small>
        </a>
      </th>
      <td className="cell-risk">
        <RowRisk row={row} />
      </td>
      <td className="cell-trend">
        <Trend row={row} />
      </td>
      <td className="cell-values">
        <ValueColumns row={row} />
      </td>
      <td className="cell-due">
        <Due row={row} now={now} />
        {row.measuredAt && <small>{text.taken(recent(row.measuredAt))}</small>}
      </td>
      <td className="cell-notes">
        {escalation && (
          <span className="alarm-state">
            <span className={isWaiting ? `tag urgency-${escalation.urgency}` : 'tag'}>
              {isWaiting ? <BellRing /> : <Bell />}
              <UrgencyWord of={escalation} />
            </span>
            {isWaiting ? (
              <span>{progressOf(escalation, text)}</span>
            ) : (
              <button className="quiet" onClick={openEscalation}>
                {progressOf(escalation, text)}
              </button>
            )}
          </span>
        )}
        {escalation?.undelivered && (
          <Undelivered key={escalation.id} openedAt={escalation.openedAt} version={escalation.version} />
        )}
        <Flags row={row} />
        {row.treatmentLimits && <span className="tag info">{text.hasLimits}</span>}
        <OtherValues row={row} />
      </td>
      <td className="cell-actions">
        {isWaiting && (
          <button className="urgent" onClick={openEscalation}>
            {text.acknowledge}
            <small>{deadlineOf(escalation, text)}</small>
          </button>
        )}
        {!row.deceased && (
          <a
            className={isOverdue(row, now) && !isWaiting ? 'button primary' : 'button quiet'}
            href={links.entry(wardId, patientId)}
            aria-label={`${text.newSet}: ${name}`}
            title={text.newSet}
          >
            <Plus />
            <span>{text.newSet}</span>
          </a>
        )}
        <button
          className="quiet icon"
          aria-label={`${text.more}: ${name}`}
          title={text.moveOrDischarge}
          onClick={() => open({ dialog: 'stay', row })}
        >
          <Ellipsis />
        </button>
      </td>
    </tr>
  );
});

export function Due({ row, now }: { row: Row; now: number }): ReactNode {
  const text = useText();
  const { dueAt, measuredAt, pausedUntil, deceased, withheld } = row;
  if (deceased) return <span className="quiet">{text.monitoringEnded}</span>;
  if (dueAt === null) return <span className="quiet">{text.onLeave}</span>;
  const left = Date.parse(dueAt) - now;
  const dueNow = withheld ? text.setDue : text.dueNow;
  if (isOverdue(row, now))
    return (
      <span className="overdue">{measuredAt ? text.overdue(duration(Math.min(left, -1))) : dueNow}</span>
    );
  return <span>{[pausedUntil && text.paused, text.dueIn(duration(left))].filter(Boolean).join(' · ')}</span>;
}
