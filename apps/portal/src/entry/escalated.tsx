// The page that follows a set may stay open for long, and says what is true of its escalation now.
import { useContext, useState } from 'react';
import type { ReactNode } from 'react';
import type { Schemas } from '../api/client.js';
import { Sbar, useEscalation } from '../board/escalation-dialog.js';
import { SendsAlerts } from '../board/live-board.js';
import type { Row } from '../board/live-board.js';
import { useText } from '../text/language.js';
import { Loaded } from '../ui/loaded.js';

/** `saved` is the escalation as the set left it. */
export function Escalated({ saved, row }: { saved: Schemas['Escalation']; row?: Row }): ReactNode {
  const text = useText();
  const sendsAlerts = useContext(SendsAlerts);
  // Without a row no stream tells of a change, and the escalation is then read at intervals.
  const { data, error } = useEscalation(row?.patientId, saved.id);
  // The row may be older than the set, or the reading older than either.
  const onRow =
    row?.escalation?.id === saved.id && row.escalation.version >= saved.steps.length
      ? row.escalation
      : undefined;
  const read = !error && data && data.steps.length >= saved.steps.length ? data : undefined;
  const [wasOnRow, setWasOnRow] = useState(false);
  if (onRow && !wasOnRow) setWasOnRow(true);

  const isGone = wasOnRow && row && !row.escalation;
  const status = isGone ? 'closed' : (onRow ?? read ?? (wasOnRow ? undefined : saved))?.status;
  if (status === 'open')
    return (
      <p className="notice danger" role="alert">
        {sendsAlerts ? text.escalatedAndCalling : text.escalated}
      </p>
    );
  return (
    status && (
      <p className="notice" role="status">
        {status === 'closed' ? text.escalationOver : text.escalationAnswered}
      </p>
    )
  );
}

/** What to say in the call, for as long as there is one to make. */
export function SbarCard({ id, row }: { id: string; row?: Row }): ReactNode {
  const query = useEscalation(row?.patientId, id);
  const isOver = query.data?.status === 'closed' || (query.error && !row?.escalation);
  return (
    !isOver && (
      <Loaded query={query}>
        {(escalation) => (
          <div className="card stack">
            <h2>SBAR</h2>
            <Sbar escalation={escalation} />
          </div>
        )}
      </Loaded>
    )
  );
}
