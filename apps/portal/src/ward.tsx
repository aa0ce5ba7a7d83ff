import { lazy } from 'react';
import type { ReactNode } from 'react';
import type { Schemas } from './api/client.js';
import { BoardPage } from './board/board-page.js';
import { SendsAlerts, useLiveBoard } from './board/live-board.js';
import type { Route } from './route.js';
import { ConnectionLost } from './ui/connection-lost.js';
import { Problem } from './ui/problem.js';

const EntryPage = lazy(() => import('./entry/entry-page.js'));
const PatientPage = lazy(() => import('./patient/patient-page.js'));

/** The pages of one ward share its live board. */
export function Ward({
  ward,
  route: { page, patientId },
}: {
  ward: Schemas['Ward'];
  route: Route;
}): ReactNode {
  const board = useLiveBoard(ward.id);
  if (board.refusal) return <Problem error={board.refusal} />;

  const Page = page === 'entry' ? EntryPage : PatientPage;
  return (
    <SendsAlerts value={!!board.data?.sendsAlerts}>
      <ConnectionLost since={board.lostSince} isLarge={!patientId} />
      {patientId ? (
        <Page
          key={patientId}
          wardId={ward.id}
          patientId={patientId}
          row={board.data?.patients.find((row) => row.patientId === patientId)}
        />
      ) : (
        <BoardPage ward={ward} board={board} />
      )}
    </SendsAlerts>
  );
}
