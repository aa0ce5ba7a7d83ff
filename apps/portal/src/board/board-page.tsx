import { BedDouble } from 'lucide-react';
import { useState } from 'react';
import type { ReactNode } from 'react';
import type { Schemas } from '../api/client.js';
import { FindPatient } from '../entry/wristband/find-patient.js';
import { ClosedDialog } from '../escalations/closed-dialog.js';
import { SoundSwitch } from '../escalations/sound.js';
import { useText } from '../text/language.js';
import { Empty } from '../ui/empty.js';
import { LiveMark, OrderHeld } from '../ui/live-state.js';
import { LiveWarning } from '../ui/live-warning.js';
import { useHeldOrder } from '../ui/use-held-order.js';
import { useNow } from '../ui/use-now.js';
import { AdmitDialog } from './admit-dialog.js';
import { BelowFold } from './below-fold.js';
import { BoardRow } from './board-row.js';
import { BoardTools, Filtered } from './board-tools.js';
import type { WardDialog } from './board-tools.js';
import { arranged, isMine, useBoardView } from './board-view.js';
import type { BoardView } from './board-view.js';
import { Counts } from './counts.js';
import { ValueHeadings } from './latest-values.js';
import { escalationsIn } from './live-board.js';
import type { LiveBoard, Row } from './live-board.js';
import { MyPatientsDialog } from './my-patients-dialog.js';
import { useRowKeys } from './use-row-keys.js';

export function BoardPage({ ward, board }: { ward: Schemas['Ward']; board: LiveBoard }): ReactNode {
  const text = useText();
  const now = useNow();
  const [open, setOpen] = useState<WardDialog>();
  const close = (): void => setOpen(undefined);
  const { data, lostSince } = board;
  const rows = data?.patients ?? [];
  const [view, changeView] = useBoardView(ward.id);
  const shown = arranged(rows, view);
  const { entries, isBehind, release, listProps } = useHeldOrder<Row, HTMLTableSectionElement>(
    shown,
    ({ patientId }) => patientId,
  );
  const keyOf = useRowKeys(entries.map(({ item }) => item.patientId));

  function rearrange(changes: Partial<BoardView>): void {
    release();
    changeView(changes);
  }

  return (
    <div className="board-page">
      <div className="list-heading">
        <h1>{ward.name}</h1>
        <Counts rows={data?.patients} />
        <LiveMark live={board} />
        <FindPatient wardId={ward.id} rows={rows} />
        <SoundSwitch />
      </div>
      <BoardTools
        wardId={ward.id}
        view={view}
        mine={rows.filter((row) => isMine(row, view)).length}
        onChange={rearrange}
        onOpen={setOpen}
      />
      {data && !data.sendsAlerts && <p className="unpaged">{text.nobodyPaged}</p>}
      {view.showing === 'mine' && (
        <Filtered hidden={rows.length - shown.length} onChoose={() => setOpen({ dialog: 'mine' })} />
      )}
      {!data && <p className="quiet">{text.loading}</p>}
      {data && rows.length === 0 && <Empty icon={BedDouble}>{text.empty}</Empty>}
      {entries.length > 0 && (
        <table className={lostSince ? 'board stale' : 'board'}>
          <Headings />
          <tbody {...listProps}>
            {entries.map(({ item: row, isGone }) =>
              isGone ? (
                <tr key={row.patientId} className="gone">
                  <td colSpan={8}>{text.noLongerListed}</td>
                </tr>
              ) : (
                <BoardRow key={keyOf(row.patientId)} row={row} wardId={ward.id} now={now} />
              ),
            )}
          </tbody>
        </table>
      )}

      <div className="floating">
        <BelowFold rows={entries.map(({ item }) => item)} />
        {isBehind && <OrderHeld onRelease={release} />}
        <LiveWarning live={board} />
      </div>

      {open?.dialog === 'admit' && <AdmitDialog wardId={ward.id} rows={rows} onClose={close} />}
      {open?.dialog === 'closed' && (
        <ClosedDialog wardId={ward.id} openIds={escalationsIn(rows).map(({ id }) => id)} onClose={close} />
      )}
      {open?.dialog === 'mine' && (
        <MyPatientsDialog
          rows={rows}
          chosen={view.encounterIds}
          onChoose={(encounterIds) =>
            rearrange({ encounterIds, showing: encounterIds.length > 0 ? 'mine' : 'all' })
          }
          onClose={close}
        />
      )}
    </div>
  );
}

function Headings(): ReactNode {
  const text = useText();
  const headings = {
    bed: text.bed,
    patient: text.patient,
    risk: text.risk,
    trend: text.trend,
    values: <ValueHeadings />,
    due: text.nextSet,
    notes: <span>{text.remarks}</span>,
    actions: <span className="visually-hidden">{text.actions}</span>,
  };
  return (
    <thead>
      <tr>
        {Object.entries(headings).map(([column, name]) => (
          <th key={column} scope="col" className={`heading-${column}`}>
            {name}
          </th>
        ))}
      </tr>
    </thead>
  );
}
