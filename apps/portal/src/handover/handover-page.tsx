import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { ArrowLeft, BedDouble, Printer } from 'lucide-react';
import { useEffect, useState } from 'react';
import type { ReactNode } from 'react';
import { api, byId, dataOf, patience } from '../api/client.js';
import type { Schemas } from '../api/client.js';
import { inBedOrder } from '../board/bed-order.js';
import { Counts } from '../board/counts.js';
import { ValueHeadings } from '../board/latest-values.js';
import type { LiveBoard, Row } from '../board/live-board.js';
import { readClosed } from '../escalations/closed-dialog.js';
import { links } from '../route.js';
import { moment } from '../text/format.js';
import { useText } from '../text/language.js';
import { Empty } from '../ui/empty.js';
import { Problem } from '../ui/problem.js';
import { HandoverRow } from './handover-row.js';

/** The board is live and the handover is not, so the newer of the two says who is there and how they are. */
function newestOf(
  handover?: Schemas['Handover'],
  board?: Schemas['Board'],
): Schemas['Board' | 'Handover'] | undefined {
  return handover && (!board || handover.asOf >= board.asOf) ? handover : board;
}

/** One sheet for the ward, in the order of the beds. It follows the board, and is read anew for each print. */
export default function HandoverPage({
  ward,
  board,
}: {
  ward: Schemas['Ward'];
  board: LiveBoard;
}): ReactNode {
  const text = useText();
  const query = useQuery({
    queryKey: ['handover', ward.id, board.data?.asOf],
    enabled: !!(board.data ?? board.lostSince),
    placeholderData: keepPreviousData,
    gcTime: 0,
    async queryFn() {
      const [handover, closed] = await Promise.all([
        dataOf(api.GET('/api/v1/wards/{id}/handover', { ...byId(ward.id), signal: patience() })),
        readClosed(ward.id),
      ]);
      return { ...handover, closed };
    },
  });
  // Nothing shows before the first reading, so that a sheet is never printed without its plans unawares.
  const sheet = query.isPending ? undefined : newestOf(query.data, board.data);
  const closed = query.data?.closed;
  const [prints, setPrints] = useState(0);
  useEffect(() => {
    if (prints > 0) print();
  }, [prints]);
  return (
    <div className="handover">
      <div className="list-heading">
        <h1>
          {text.handover}: {ward.name}
        </h1>
        <a className="button quiet" href={links.board(ward.id)}>
          <ArrowLeft />
          {text.board}
        </a>
        <button
          className="primary"
          aria-busy={query.isFetching}
          onClick={() => void query.refetch().then(({ isSuccess }) => isSuccess && setPrints(prints + 1))}
        >
          <Printer />
          {text.print}
        </button>
      </div>
      <div className="summary-line">
        <Counts rows={sheet?.patients} />
        {sheet && <p className="as-of">{text.asOf(moment(sheet.asOf))}</p>}
      </div>
      <Problem error={query.error}>{sheet && text.handoverIncomplete}</Problem>
      {!sheet && !query.error && <p className="quiet">{text.loading}</p>}
      {sheet?.patients.length === 0 && <Empty icon={BedDouble}>{text.empty}</Empty>}
      {!!sheet?.patients.length && (
        <>
          <div className="scroller" role="region" aria-label={text.handover} tabIndex={0}>
            <table className={board.lostSince && sheet === board.data ? 'stale' : undefined}>
              <thead>
                <tr>
                  <th scope="col">{text.bed}</th>
                  <th scope="col">{text.patient}</th>
                  <th scope="col">{text.risk}</th>
                  <th scope="col">
                    <ValueHeadings />
                  </th>
                  <th scope="col">{text.nextSet}</th>
                  <th scope="col">{text.planAndAlarms}</th>
                </tr>
              </thead>
              <tbody>
                {inBedOrder<Row>(sheet.patients).map((row) => (
                  <HandoverRow
                    key={row.patientId}
                    row={row}
                    details={query.data?.patients.find(({ encounterId }) => encounterId === row.encounterId)}
                    closed={closed?.items.filter(({ patientId }) => patientId === row.patientId) ?? []}
                  />
                ))}
              </tbody>
            </table>
          </div>
          <p className="footnote">
            {closed?.withheld && text.closedWithheld} {text.handoverFootnote}
          </p>
        </>
      )}
    </div>
  );
}
