import { lazy } from 'react';
import type { ReactNode } from 'react';
import type { Schemas } from './api/client.js';
import { BoardPage } from './board/board-page.js';
import { useLiveBoard } from './board/live-board.js';
import type { Route } from './route.js';
import { recent } from './text/format.js';
import { useText } from './text/language.js';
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
  const text = useText();
  const board = useLiveBoard(ward.id);
  if (board.refusal) return <Problem error={board.refusal} />;

  const Page = page === 'entry' ? EntryPage : PatientPage;
  return (
    <>
      {board.lostSince && (
        <p className={patientId ? 'alarm' : 'alarm lost'} role="alert">
          {text.lost(recent(board.lostSince))}
        </p>
      )}
      {patientId ? (
        <Page
          key={patientId}
          wardId={ward.id}
          patientId={patientId}
          row={board.rows?.find((row) => row.patientId === patientId)}
        />
      ) : (
        <BoardPage ward={ward} board={board} />
      )}
    </>
  );
}
