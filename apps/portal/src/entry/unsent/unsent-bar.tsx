import { CloudCheck, CloudOff, PhoneCall } from 'lucide-react';
import { useEffect, useLayoutEffect, useRef, useState } from 'react';
import type { ReactNode } from 'react';
import { isIdle, resumeUse } from '../../auth/idle.js';
import { session } from '../../auth/session.js';
import { route } from '../../route.js';
import { useStore } from '../../store.js';
import { useText } from '../../text/language.js';
import { isScoredOtherwise } from '../scoring-notices.js';
import { callsForHelp, isOwn, sentLate, unsent } from './queue.js';
import type { SentLate } from './queue.js';
import { SignOutCheck } from './sign-out-check.js';
import { UnsentDialog } from './unsent-dialog.js';

const needsReading = ({ set, result }: SentLate): boolean =>
  isScoredOtherwise(set.score, result) || !!result.escalation || result.warnings.length > 0;

/** On every page, signed in or not: the sets that have not reached the server. It names no patient. */
export function UnsentBar(): ReactNode {
  const text = useText();
  const [user, waiting, idle] = [useStore(session), useStore(unsent), useStore(isIdle)];
  const sent = useStore(sentLate).filter(({ set }) => isOwn(set));
  const [isOpen, setOpen] = useState(false);
  const mayOpen = !!user && !user.isExpired && user.roles.includes('clinician');
  // A notice that left by itself would move the page under a finger, so it leaves with the page.
  useEffect(
    () =>
      route.subscribe(() => {
        setOpen(false);
        sentLate.set(sentLate.get().filter(needsReading));
      }),
    [],
  );

  const others = [...new Set(waiting.filter((set) => !isOwn(set)).map(({ owner }) => owner.name))];
  const refused = waiting.filter(({ refusal }) => refusal).length;
  const isUrgent = waiting.some(callsForHelp);
  const answer = sent.some(needsReading) && text.readTheAnswer;
  const show = mayOpen && (
    <button
      onClick={() => {
        resumeUse();
        setOpen(true);
      }}
    >
      {text.showUnsent}
    </button>
  );
  return (
    <>
      {waiting.length > 0 ? (
        <Bar kind={isUrgent ? 'is-urgent' : ''} role="alert">
          {isUrgent ? <PhoneCall /> : <CloudOff />}
          <p>
            <strong>
              {text.setsNotSent(waiting.length)}. {isUrgent && text.nobodyCalled}
            </strong>{' '}
            {refused > 0 && `${text.refusedSets(refused)} `}
            {others.length > 0
              ? text.sentAtSignIn(others.join(', '))
              : refused < waiting.length && text.sendsItself}{' '}
            {answer}
          </p>
          {show}
        </Bar>
      ) : (
        sent.length > 0 && (
          <Bar kind="is-sent" role="status">
            <CloudCheck />
            <p>
              <strong>{text.setsSent(sent.length)}</strong> {answer}
            </p>
            {show}
          </Bar>
        )
      )}
      {isOpen && mayOpen && !idle && (
        <UnsentDialog
          waiting={waiting}
          sent={sent}
          onClose={() => {
            setOpen(false);
            sentLate.set([]);
          }}
        />
      )}
      {user && <SignOutCheck />}
    </>
  );
}

/** It never shrinks while it is shown, since the rows beneath would then move under a finger. */
function Bar({ kind, role, children }: { kind: string; role: string; children: ReactNode }): ReactNode {
  const bar = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => bar.current?.style.setProperty('min-height', `${bar.current.offsetHeight}px`));
  return (
    <div ref={bar} className={`unsent-bar ${kind}`} role={role}>
      {children}
    </div>
  );
}
