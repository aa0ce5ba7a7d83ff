import { useState } from 'react';
import type { ReactNode } from 'react';
import type { Schemas } from '../api/client.js';
import { clock } from '../text/format.js';
import { useText } from '../text/language.js';
import { useNow } from '../ui/use-now.js';
import { AdmitDialog } from './admit-dialog.js';
import { BelowFold } from './below-fold.js';
import { BoardRow } from './board-row.js';
import { EscalationDialog } from './escalation-dialog.js';
import type { LiveBoard, Row } from './live-board.js';
import { StayDialog } from './stay-dialog.js';

/** A dialog keeps the row it was opened for, since the board may reorder under a finger. */
type Open = { dialog: 'admit' } | { dialog: 'escalation' | 'stay'; row: Row };

export function BoardPage({ ward, board }: { ward: Schemas['Ward']; board: LiveBoard }): ReactNode {
  const text = useText();
  const now = useNow();
  const [open, setOpen] = useState<Open>();
  const close = (): void => setOpen(undefined);
  const { data, lostSince } = board;
  const rows = data?.patients ?? [];
  const count = (test: (row: Row) => boolean): number => rows.filter(test).length;

  return (
    <div className="board-page">
      <div className="heading">
        <h1>{ward.name}</h1>
        <p role="status">
          {data &&
            text.counts(
              rows.length,
              count((row) => row.overdue),
              count((row) => row.escalation?.status === 'open'),
            )}
        </p>
        {data && !lostSince && (
          <p className="live">
            {text.live} {clock(now)}
          </p>
        )}
        <button onClick={() => setOpen({ dialog: 'admit' })}>{text.admit}</button>
        {data && !data.sendsAlerts && <p className="unpaged">{text.nobodyPaged}</p>}
      </div>
      {rows.length === 0 ? (
        <p className="quiet">{data ? text.empty : text.loading}</p>
      ) : (
        <table
          className={['board', lostSince && 'stale', rows.length > 10 && 'full'].filter(Boolean).join(' ')}
        >
          <thead>
            <tr>
              {Object.entries({
                risk: text.risk,
                trend: text.trend,
                bed: text.bed,
                patient: text.patient,
                notes: text.latestValues,
                due: text.nextSet,
                escalation: text.escalation,
                actions: text.actions,
              }).map(([column, name]) => (
                <th key={column} scope="col" className={`heading-${column}`}>
                  {name}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {rows.map((row) => (
              <BoardRow
                key={row.patientId}
                row={row}
                wardId={ward.id}
                now={now}
                onOpen={(dialog) => setOpen({ dialog, row })}
              />
            ))}
          </tbody>
        </table>
      )}
      <BelowFold rows={rows} />
      {open?.dialog === 'admit' && <AdmitDialog wardId={ward.id} rows={rows} onClose={close} />}
      {open?.dialog === 'stay' && <StayDialog wardId={ward.id} row={open.row} rows={rows} onClose={close} />}
      {open?.dialog === 'escalation' && open.row.escalation && (
        <EscalationDialog
          person={open.row}
          patientId={open.row.patientId}
          id={open.row.escalation.id}
          onClose={close}
        />
      )}
    </div>
  );
}
