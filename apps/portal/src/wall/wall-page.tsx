import { BedDouble, Bell, BellRing, ClockAlert, CloudOff, TriangleAlert } from 'lucide-react';
import type { LucideIcon } from 'lucide-react';
import type { CSSProperties, ReactNode } from 'react';
import type { Schemas } from '../api/client.js';
import { inBedOrder } from '../board/bed-order.js';
import { Due } from '../board/board-row.js';
import { Counts } from '../board/counts.js';
import type { LiveBoard, Row } from '../board/live-board.js';
import { Place } from '../board/place.js';
import { RowRisk, useWarnings } from '../board/row-notes.js';
import { Trend } from '../board/trend.js';
import { callsForHelp, useUnsentOf } from '../entry/unsent/queue.js';
import { Undelivered } from '../escalations/deliveries.js';
import { isPastDeadline } from '../escalations/progress.js';
import { SoundSwitch } from '../escalations/sound.js';
import { initials } from '../text/format.js';
import { useText } from '../text/language.js';
import { Empty } from '../ui/empty.js';
import { LiveMark } from '../ui/live-state.js';
import { LiveWarning } from '../ui/live-warning.js';
import { ThemeSwitch } from '../ui/theme.js';
import { useNow } from '../ui/use-now.js';

/** The grid whose tiles are about as wide, for their height, as a wide screen is. */
function gridFor(count: number): CSSProperties {
  const rows = Math.max(3, Math.round(Math.sqrt(count * 0.9)));
  return { '--rows': rows, '--columns': Math.max(3, Math.ceil(count / rows)) } as CSSProperties;
}

/**
 * The whole ward on one screen that passers-by may see: beds and initials, and no names, numbers or values.
 * `children` are the way back to the board.
 */
export function WallPage({
  ward,
  board,
  children,
}: {
  ward: Schemas['Ward'];
  board: LiveBoard;
  children: ReactNode;
}): ReactNode {
  const text = useText();
  const { data, lostSince } = board;
  const rows = inBedOrder(data?.patients ?? []);
  return (
    <div className="wall">
      <div className="list-heading">
        <h1>{ward.name}</h1>
        <Counts rows={data?.patients} />
        {data && !data.sendsAlerts && <p className="unpaged">{text.nobodyPaged}</p>}
        <LiveMark live={board} />
        <SoundSwitch />
        <ThemeSwitch />
        {children}
      </div>
      <LiveWarning live={board} />
      {!data && <p className="quiet">{text.loading}</p>}
      {data && rows.length === 0 && <Empty icon={BedDouble}>{text.empty}</Empty>}
      <ul className={lostSince ? 'tiles stale' : 'tiles'} style={gridFor(rows.length)}>
        {rows.map((row) => (
          <Tile key={row.patientId} row={row} />
        ))}
      </ul>
    </div>
  );
}

function Tile({ row }: { row: Row }): ReactNode {
  const now = useNow();
  const { escalation } = row;
  const isLate = !!escalation && isPastDeadline(escalation, now);
  const look = escalation && `${escalation.status} urgency-${escalation.urgency} ${isLate ? 'is-late' : ''}`;
  return (
    <li className={look ?? undefined}>
      <div>
        {/* Neither a death nor that an identity is protected is for a corridor to read. */}
        <h2>
          <Place of={row} /> {!row.protected && <bdi>{initials(row.name)}</bdi>}
        </h2>
        <Trend row={row} />
        {!row.deceased && <RowRisk row={row} />}
        <p className="due">
          <Due row={row} now={now} />
        </p>
        <State row={row} isLate={isLate} />
      </div>
    </li>
  );
}

/** A tile has room for one line, so it shows what nobody is dealing with before what somebody is. */
function State({ row, isLate }: { row: Row; isLate: boolean }): ReactNode {
  const text = useText();
  const { escalation } = row;
  const [[warning], waiting] = [useWarnings(row), useUnsentOf(row.patientId)];
  const line = (Icon: LucideIcon, words: ReactNode, kind = ''): ReactNode => (
    <p className={`state ${kind}`}>
      <Icon />
      {typeof words === 'string' ? <span>{words}</span> : words}
    </p>
  );
  const alarm = escalation?.undelivered ? (
    <Undelivered key={escalation.id} openedAt={escalation.openedAt} version={escalation.version} />
  ) : (
    escalation && (isLate ? text.pastDeadline : text.escalationStatuses[escalation.status])
  );

  if (waiting.some(callsForHelp)) return line(CloudOff, text.briefly.unsentAlarm, 'is-urgent');
  if (escalation?.status === 'open') return line(isLate ? ClockAlert : BellRing, alarm);
  if (waiting.length > 0) return line(CloudOff, text.notSent);
  if (warning && (!escalation || row.unconfirmedRed)) return line(TriangleAlert, warning.brief);
  return escalation ? line(Bell, alarm, 'is-answered') : <p className="state" />;
}
