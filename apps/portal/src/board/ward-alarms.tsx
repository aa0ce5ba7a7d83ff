import { useContext } from 'react';
import type { ReactNode } from 'react';
import { AlarmBar } from '../escalations/alarm-bar.js';
import type { NewAlarms } from '../escalations/new-alarms.js';
import { deadlineOf } from '../escalations/progress.js';
import { Urgency } from '../escalations/urgency.js';
import { useText } from '../text/language.js';
import { isWaiting } from './live-board.js';
import type { Row } from './live-board.js';
import { answering, OpenPatientDialog } from './open-dialog.js';
import { placeOf } from './place.js';

export function WardAlarmBar({ rows, newAlarms }: { rows: Row[]; newAlarms: NewAlarms }): ReactNode {
  const text = useText();
  const open = useContext(OpenPatientDialog);
  const alarms = rows.flatMap((row) =>
    row.escalation?.status === 'open'
      ? { alarm: row.escalation, place: placeOf(row) || text.noBed, show: () => open(answering(row)) }
      : [],
  );
  return <AlarmBar alarms={alarms} newAlarms={newAlarms} />;
}

/** For a page that is hidden because nobody uses it: every unanswered alarm, by bed alone. */
export function WaitingAlarms({ rows }: { rows: Row[] }): ReactNode {
  const text = useText();
  return (
    <div className="waiting-alarms" role="alert">
      {rows.filter(isWaiting).map(
        ({ escalation, ...row }) =>
          escalation && (
            <p key={escalation.id} className={`urgency-${escalation.urgency}`}>
              <Urgency of={escalation} /> <strong>{placeOf(row) || text.noBed}</strong>{' '}
              <span>
                {text.escalationStatuses.open} · {deadlineOf(escalation, text)}
              </span>
            </p>
          ),
      )}
    </div>
  );
}
