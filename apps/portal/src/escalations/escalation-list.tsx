import type { ReactNode } from 'react';
import { api, dataOf } from '../api/client.js';
import type { Schemas } from '../api/client.js';
import { useLive } from '../api/live.js';
import type { Source } from '../api/live.js';
import { shownScore } from '../board/row-notes.js';
import { links } from '../route.js';
import { recent } from '../text/format.js';
import { useText } from '../text/language.js';
import { ConnectionLost } from '../ui/connection-lost.js';
import { Identity } from '../ui/identity.js';
import { Problem } from '../ui/problem.js';
import { Undelivered } from './deliveries.js';
import { Urgency } from './urgency.js';

const openEscalations: Source<Schemas['OpenEscalations']> = {
  open: (signal) => dataOf(api.GET('/api/v1/escalations/events', { parseAs: 'stream', signal })),
  read: (signal) => dataOf(api.GET('/api/v1/escalations', { signal })),
};

export function EscalationList(): ReactNode {
  const text = useText();
  const { data, lostSince, refusal } = useLive(openEscalations);
  if (refusal) return <Problem error={refusal} />;
  const waiting = data?.items.filter(({ status }) => status === 'open').length ?? 0;
  return (
    <>
      <ConnectionLost since={lostSince} isLarge />
      <div className="heading escalations-heading">
        <h1>{text.openEscalations}</h1>
        <p role="status">{data ? text.escalationCounts(data.items.length, waiting) : text.loading}</p>
      </div>
      <ul className={lostSince ? 'escalations stack stale' : 'escalations stack'}>
        {data?.items.map((item) => (
          <Item key={item.id} item={item} />
        ))}
      </ul>
    </>
  );
}

function Item({ item }: { item: Schemas['OpenEscalation'] }): ReactNode {
  const text = useText();
  const { id, ward, bed, status, level, openedAt, acknowledgedBy } = item;
  const state = [
    item.withheld && text.valuesWithheld,
    (!item.withheld || item.score !== null) && text.scoreNow(shownScore(item) ?? '–'),
    text.opened(recent(openedAt)),
    status === 'open' && level > 1 && text.unanswered(level),
    status === 'acknowledged' && (acknowledgedBy?.name ?? acknowledgedBy?.id),
  ];
  return (
    <li className="card">
      <Urgency of={item} />
      <div>
        <a href={links.escalation(id)}>
          <Identity person={item} isOnWall />
        </a>
        <p>{[ward ?? text.onNoWard, bed].filter(Boolean).join(', ')}</p>
        <p className="quiet">{state.filter(Boolean).join(' · ')}</p>
        {item.undelivered && <Undelivered openedAt={openedAt} version={item.steps.length} />}
      </div>
      <b className={status === 'open' ? 'problem' : undefined}>{text.escalationStatuses[status]}</b>
    </li>
  );
}
