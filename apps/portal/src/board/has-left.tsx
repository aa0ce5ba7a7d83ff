import { skipToken, useQuery } from '@tanstack/react-query';
import { DoorOpen } from 'lucide-react';
import type { ReactNode } from 'react';
import { recent } from '../text/format.js';
import { useText } from '../text/language.js';
import type { Row } from './live-board.js';
import { isOngoing, readEncounter } from './stays.js';

/** For a patient who is not on the board. With the stay that it last showed, this also says what became of that. */
export function HasLeft({ encounterId, rows }: { encounterId?: string; rows: Row[] }): ReactNode {
  const text = useText();
  const { data: stay } = useQuery({
    queryKey: ['stay', encounterId],
    gcTime: 0,
    queryFn: encounterId ? () => readEncounter(encounterId) : skipToken,
  });
  const end = stay?.period?.end;
  // After a merge the stay is on the board under the patient's other record.
  const isMerged = rows.some((row) => row.encounterId === encounterId);
  return (
    <p className="has-left" role="alert">
      <DoorOpen />
      <span>
        <strong>{isMerged ? text.stayChanges.merged : text.notOnThisWard}</strong>{' '}
        {isMerged ? text.openFromBoard : stay && isOngoing(stay) && text.stayGoesOn}
        {stay?.status === 'finished' && end && text.dischargedAt(recent(end))}
      </span>
    </p>
  );
}
