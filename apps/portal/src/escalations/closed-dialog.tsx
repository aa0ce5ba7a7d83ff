import { useQuery } from '@tanstack/react-query';
import { BellOff } from 'lucide-react';
import type { ReactNode } from 'react';
import { api, byId, dataOf, patience } from '../api/client.js';
import type { Schemas } from '../api/client.js';
import { whereOf } from '../board/place.js';
import { links } from '../route.js';
import { recent } from '../text/format.js';
import { useText } from '../text/language.js';
import { Dialog } from '../ui/dialog.js';
import { Empty } from '../ui/empty.js';
import { Identity } from '../ui/identity.js';
import { Loaded } from '../ui/loaded.js';
import { nameOf, outcomeOf } from './progress.js';
import { UrgencyWord } from './urgency.js';

export const readClosed = (wardId: string): Promise<Schemas['ClosedEscalations']> =>
  dataOf(api.GET('/api/v1/wards/{id}/closed-escalations', { ...byId(wardId), signal: patience() }));

/** It is read again when one of `openIds` leaves the board. */
export function ClosedDialog({
  wardId,
  openIds,
  onClose,
}: {
  wardId: string;
  openIds: string[];
  onClose: () => void;
}): ReactNode {
  const text = useText();
  const query = useQuery({
    queryKey: ['closed', wardId, openIds.toSorted()],
    gcTime: 0,
    queryFn: () => readClosed(wardId),
  });
  return (
    <Dialog title={text.closedThisShift} onClose={onClose}>
      <Loaded query={query}>
        {({ items, withheld }) => (
          <>
            {withheld && <p className="notice">{text.closedWithheld}</p>}
            {items.length === 0 && !withheld && <Empty icon={BellOff}>{text.noneClosed}</Empty>}
            <ul className="closed">
              {items.map((item) => (
                <Closed key={item.id} item={item} />
              ))}
            </ul>
          </>
        )}
      </Loaded>
    </Dialog>
  );
}

function Closed({ item }: { item: Schemas['NamedEscalation'] }): ReactNode {
  const text = useText();
  const { id, urgency, ward, openedAt, acknowledgedAt, acknowledgedBy, closedAt, closedBy } = item;
  const course = [
    text.opened(recent(openedAt)),
    acknowledgedAt && text.acknowledgedBy(nameOf(acknowledgedBy), recent(acknowledgedAt)),
    closedAt && text.closedBy(nameOf(closedBy), recent(closedAt)),
  ];
  return (
    <li>
      <div className="actions">
        <span className={`tag urgency-${urgency}`}>
          <UrgencyWord of={item} />
        </span>
        <a href={links.escalation(id)}>
          <Identity person={item} isOnWall />
        </a>
        <span className="quiet">{ward ? whereOf(item, text) : text.hasLeft}</span>
      </div>
      <p>{outcomeOf(item, text)}</p>
      <small className="quiet">{course.filter(Boolean).join(' · ')}</small>
    </li>
  );
}
