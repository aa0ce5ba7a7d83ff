import { BellOff, ChevronRight } from 'lucide-react';
import type { ReactNode } from 'react';
import { api, dataOf } from '../api/client.js';
import type { Schemas } from '../api/client.js';
import { useLive } from '../api/live.js';
import type { Source } from '../api/live.js';
import { isIdle, resumeUse } from '../auth/idle.js';
import { whereOf } from '../board/place.js';
import { shownScore } from '../board/row-notes.js';
import { links } from '../route.js';
import { useStore } from '../store.js';
import { duration } from '../text/format.js';
import { useText } from '../text/language.js';
import { Empty } from '../ui/empty.js';
import { Identity } from '../ui/identity.js';
import { LiveMark, OrderHeld } from '../ui/live-state.js';
import { LiveWarning } from '../ui/live-warning.js';
import { Problem } from '../ui/problem.js';
import { useHeldOrder } from '../ui/use-held-order.js';
import { useNow } from '../ui/use-now.js';
import { AlarmBar } from './alarm-bar.js';
import { Undelivered } from './deliveries.js';
import { useNewAlarms } from './new-alarms.js';
import { deadlineOf, progressOf } from './progress.js';
import { SoundSwitch } from './sound.js';
import { Urgency } from './urgency.js';

type Escalation = Schemas['OpenEscalation'];

const openEscalations: Source<Schemas['OpenEscalations']> = {
  name: 'open escalations',
  open: (signal) => dataOf(api.GET('/api/v1/escalations/events', { parseAs: 'stream', signal })),
  read: (signal) => dataOf(api.GET('/api/v1/escalations', { signal })),
};

/** The whole hospital, for whoever is on call. */
export function EscalationList(): ReactNode {
  const text = useText();
  const idle = useStore(isIdle);
  const live = useLive(openEscalations);
  const { data, lostSince, refusal } = live;
  // Within each half they keep the server's order, which is the most urgent first.
  const waiting = data?.items.filter(({ status }) => status === 'open') ?? [];
  const items = [...waiting, ...(data?.items.filter(({ status }) => status !== 'open') ?? [])];
  const { entries, isBehind, release, listProps } = useHeldOrder<Escalation, HTMLUListElement>(
    items,
    ({ id }) => id,
  );
  const alarms = items.map((item) => ({
    alarm: { ...item, version: item.steps.length },
    place: whereOf(item, text),
    show: () => location.assign(links.escalation(item.id)),
  }));
  const newAlarms = useNewAlarms(data && alarms.map(({ alarm }) => alarm));
  if (refusal) return <Problem error={refusal} />;

  return (
    <div className="hospital page">
      <div className="list-heading">
        <h1>{text.openEscalations}</h1>
        <p className="counts" role="status">
          {data && (
            <>
              <span>{text.openCount(items.length)}</span>{' '}
              <span className={waiting.length > 0 ? 'pressing' : undefined}>
                {text.toAcknowledge(waiting.length)}
              </span>
            </>
          )}
        </p>
        <LiveMark live={live} />
        <SoundSwitch />
        {idle && <button onClick={resumeUse}>{text.showNames}</button>}
      </div>
      {!data && <p className="quiet">{text.loading}</p>}
      {data && !lostSince && entries.length === 0 && <Empty icon={BellOff}>{text.noneOpen}</Empty>}
      <ul className={lostSince ? 'escalations stale' : 'escalations'} {...listProps}>
        {entries.map(({ item, isGone }) => (
          <li key={item.id} className={isGone ? 'gone' : `${item.status} urgency-${item.urgency}`}>
            {isGone ? text.noLongerListed : <Item item={item} />}
          </li>
        ))}
      </ul>
      <div className="floating">
        {isBehind && <OrderHeld onRelease={release} />}
        <LiveWarning live={live} />
      </div>
      <AlarmBar alarms={alarms.filter(({ alarm }) => newAlarms.isNew(alarm))} newAlarms={newAlarms} />
    </div>
  );
}

function Item({ item }: { item: Escalation }): ReactNode {
  const text = useText();
  const [now, idle] = [useNow(), useStore(isIdle)];
  const { id, status, openedAt, withheld, level } = item;
  const state = [
    withheld && text.valuesWithheld,
    (!withheld || item.score !== null) && text.scoreNow(shownScore(item) ?? '–'),
    progressOf(item, text),
  ];
  return (
    <>
      <Urgency of={item} />
      <div className="who">
        <b>{whereOf(item, text)}</b>
        <a href={links.escalation(id)}>{idle ? text.show : <Identity person={item} isOnWall />}</a>
      </div>
      <div className="state">
        <p>{state.filter(Boolean).join(' · ')}</p>
        {item.undelivered && <Undelivered openedAt={openedAt} version={item.steps.length} />}
      </div>
      <div className="answer">
        {status === 'open' && <b>{text.escalationStatuses.open}</b>}
        <small>
          {status === 'open' && (!withheld || level > 1)
            ? deadlineOf(item, text)
            : text.openFor(duration(now - Date.parse(openedAt)))}
        </small>
      </div>
      <ChevronRight />
    </>
  );
}
