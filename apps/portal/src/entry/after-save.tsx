import { CloudOff, PhoneCall } from 'lucide-react';
import { useEffect, useRef, useState } from 'react';
import type { ReactNode } from 'react';
import type { Row } from '../board/live-board.js';
import { links } from '../route.js';
import { useStore } from '../store.js';
import { recent } from '../text/format.js';
import { useText } from '../text/language.js';
import { SbarCard } from './escalated.js';
import { Outcome } from './outcome.js';
import { ScoreSoFar } from './score-so-far.js';
import { callsForHelp, sentLate, unsent } from './unsent/queue.js';
import type { UnsentSet } from './unsent/queue.js';
import type { Saved } from './use-saving.js';

/** What became of a set. One that waits for the network turns into the server's answer when that comes. */
export function AfterSave({ saved, wardId, row }: { saved: Saved; wardId: string; row?: Row }): ReactNode {
  const text = useText();
  const waiting = useStore(unsent).find(({ key }) => key === saved.key);
  const late = useStore(sentLate).find(({ set }) => set.key === saved.key)?.result;
  const [result, setResult] = useState(saved.result);
  if (late && !result) setResult(late);
  const escalationId = row?.escalation?.id ?? result?.escalation?.id;
  return (
    <section className="result stack">
      <div className="card stack">
        {result ? (
          <Outcome result={result} row={row} shown={saved.shown} />
        ) : waiting ? (
          <Waiting set={waiting} />
        ) : (
          <p>{text.noLongerWaits}</p>
        )}
        <div className="actions">
          <a className="button primary" href={links.board(wardId)}>
            {text.toBoard}
          </a>
        </div>
      </div>
      {result && escalationId && <SbarCard id={escalationId} row={row} />}
    </section>
  );
}

function Waiting({ set }: { set: UnsentSet }): ReactNode {
  const text = useText();
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => heading.current?.focus(), []);
  return (
    <>
      <h2 ref={heading} tabIndex={-1}>
        <CloudOff />
        {text.notSent}
      </h2>
      <p>
        <ScoreSoFar score={set.score} isComplete={set.isComplete} ruleSetId={set.request.ruleSet} />
      </p>
      {callsForHelp(set) && (
        <p className="notice danger advice" role="alert">
          <PhoneCall />
          {text.nobodyCalled}
        </p>
      )}
      <p>
        {set.refusal
          ? `${text.refusedSets(1)} ${set.refusal}`
          : text.keptOnDevice(recent(set.request.measuredAt))}
      </p>
    </>
  );
}
