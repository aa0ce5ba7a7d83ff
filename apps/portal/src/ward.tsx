import { X } from 'lucide-react';
import { lazy, Suspense, useCallback, useEffect, useState } from 'react';
import type { ReactNode } from 'react';
import type { Schemas } from './api/client.js';
import { isIdle, resumeUse } from './auth/idle.js';
import { HiddenWhileIdle } from './auth/session-guard.js';
import { BoardPage } from './board/board-page.js';
import { escalationsIn, SendsAlerts, useLiveBoard } from './board/live-board.js';
import type { LiveBoard, Row } from './board/live-board.js';
import { OpenPatientDialog } from './board/open-dialog.js';
import type { PatientDialog } from './board/open-dialog.js';
import { PatientDialogFor } from './board/patient-dialogs.js';
import { WaitingAlarms, WardAlarmBar } from './board/ward-alarms.js';
import { useOfflineReady } from './entry/offline-ready.js';
import { ScanToOpen } from './entry/wristband/find-patient.js';
import { useNewAlarms } from './escalations/new-alarms.js';
import { links, route } from './route.js';
import type { Route } from './route.js';
import { useStore } from './store.js';
import { useText } from './text/language.js';
import { LiveWarning } from './ui/live-warning.js';
import { CrashGuard, Problem } from './ui/problem.js';
import { WallPage } from './wall/wall-page.js';

const EntryPage = lazy(() => import('./entry/entry-page.js'));
const HandoverPage = lazy(() => import('./handover/handover-page.js'));
const PatientPage = lazy(() => import('./patient/patient-page.js'));
const QualityPage = lazy(() => import('./quality/quality-page.js'));

interface Props {
  ward: Schemas['Ward'];
  route: Route;
}

const noRows: Row[] = [];

/**
 * The pages of one ward share its live board, which so outlasts both a change of page and idle time without a
 * network, and tells of an alarm whichever page is open.
 */
export function Ward({ ward, route: here }: Props): ReactNode {
  const text = useText();
  const board = useLiveBoard(ward.id);
  const idle = useStore(isIdle);
  const rows = board.data?.patients ?? noRows;
  const newAlarms = useNewAlarms(board.data && escalationsIn(rows));
  // An alarm may be answered from within another dialog, which must then stay as it was.
  const [dialogs, setDialogs] = useState<PatientDialog[]>([]);
  const openDialog = useCallback((dialog: PatientDialog) => setDialogs((below) => [...below, dialog]), []);
  useEffect(() => route.subscribe(() => setDialogs([])), []);
  // After idle time only an answer comes back, with the outcome that was being typed.
  if (idle && dialogs.some(({ dialog }) => dialog !== 'escalation'))
    setDialogs(dialogs.filter(({ dialog }) => dialog === 'escalation'));
  useOfflineReady(!!board.data);
  if (board.refusal) return <Problem error={board.refusal} />;

  const { page, patientId } = here;
  if (page === 'wall')
    return (
      <WallPage ward={ward} board={board}>
        <a
          className="button quiet icon"
          href={links.board(ward.id)}
          aria-label={text.leaveWall}
          title={text.leaveWall}
        >
          <X />
        </a>
      </WallPage>
    );
  // A page that is left alone must lose its names, and still show its alarms.
  if (page === 'board' && idle)
    return (
      <WallPage ward={ward} board={board}>
        <button onClick={resumeUse}>{text.showNames}</button>
      </WallPage>
    );
  if (idle)
    return (
      <>
        <LiveWarning live={board} />
        <WaitingAlarms rows={rows} />
        <HiddenWhileIdle />
      </>
    );

  /** Whether the page or a dialog already tells of the row's alarm. The board's rows tell of all but new ones. */
  const isInView = ({ escalation, ...row }: Row): boolean =>
    dialogs.some((open) => open.dialog === 'escalation' && open.id === escalation?.id) ||
    (page === 'board' ? !escalation || !newAlarms.isNew(escalation) : row.patientId === patientId);
  return (
    <SendsAlerts value={!!board.data?.sendsAlerts}>
      <OpenPatientDialog value={openDialog}>
        {page === 'board' ? <ScanToOpen wardId={ward.id} rows={rows} /> : <LiveWarning live={board} />}
        <CrashGuard key={`${page} ${patientId ?? ''}`} message={text.crashed}>
          <Suspense fallback={<p className="quiet">{text.loading}</p>}>
            <Page ward={ward} route={here} board={board} />
          </Suspense>
        </CrashGuard>
        {dialogs.map((open, depth) => (
          <PatientDialogFor
            key={`${depth} ${open.dialog}`}
            {...{ open, rows }}
            wardId={ward.id}
            onClose={() => setDialogs((now) => now.filter((each) => each !== open))}
          />
        ))}
        <WardAlarmBar rows={rows.filter((row) => !isInView(row))} newAlarms={newAlarms} />
      </OpenPatientDialog>
    </SendsAlerts>
  );
}

function Page({ ward, route: { page, patientId }, board }: Props & { board: LiveBoard }): ReactNode {
  if (page === 'handover') return <HandoverPage ward={ward} board={board} />;
  if (page === 'quality') return <QualityPage ward={ward} />;
  if (!patientId) return <BoardPage ward={ward} board={board} />;

  const OfPatient = page === 'entry' ? EntryPage : PatientPage;
  const rows = board.data?.patients ?? noRows;
  return <OfPatient wardId={ward.id} patientId={patientId} rows={rows} isBoardRead={!!board.data} />;
}
