import { useState } from 'react';
import type { ReactNode } from 'react';
import { usePerson, useRuleSets } from '../../api/queries.js';
import { links } from '../../route.js';
import { recent } from '../../text/format.js';
import { useText } from '../../text/language.js';
import { headingOf, shown } from '../../text/measurements.js';
import { Dialog } from '../../ui/dialog.js';
import { Identity } from '../../ui/identity.js';
import type { Identified } from '../../ui/identity.js';
import { useNow } from '../../ui/use-now.js';
import { closeReopened, hasOtherDraft, reopen } from '../draft.js';
import { ScoreSoFar } from '../score-so-far.js';
import { ScoredOtherwise } from '../scoring-notices.js';
import { callsForHelp, discard, isOwn, sendAgain } from './queue.js';
import type { SentLate, UnsentSet } from './queue.js';

/** Who the patients are whose forms have been open. It is in memory only, for when the server cannot be asked. */
export const recentPatients = new Map<string, Identified>();

/** After a shift and its handover, the colleague may never come back to this device. */
const othersMayDiscardAfterMs = 12 * 60 * 60_000;

export function UnsentDialog({
  waiting,
  sent,
  onClose,
}: {
  waiting: UnsentSet[];
  sent: SentLate[];
  onClose: () => void;
}): ReactNode {
  const text = useText();
  return (
    <Dialog title={text.setsOnDevice} onClose={onClose}>
      {waiting.map((set) => (
        <Waiting key={set.key} set={set} onLeave={onClose} />
      ))}
      {sent.map(({ set, result }) => (
        <section key={set.key} className="unsent-set">
          <Heading set={set} status={text.sent} />
          <ScoredOtherwise shown={set.score} stored={result} />
          {result.warnings.map((warning) => (
            <p key={warning} className="problem">
              {warning}
            </p>
          ))}
          {result.escalation && <p className="problem">{text.escalatedLate}</p>}
          <p>{result.response.advice}</p>
        </section>
      ))}
      {waiting.length + sent.length === 0 && <p>{text.nothingWaits}</p>}
    </Dialog>
  );
}

function Heading({ set, status }: { set: UnsentSet; status: string }): ReactNode {
  const text = useText();
  const person =
    usePerson(set.patientId).data ?? (isOwn(set) ? recentPatients.get(set.patientId) : undefined);
  return (
    <div className="actions">
      <h3>{person ? <Identity person={person} isOnWall /> : text.patient}</h3>
      <span className="quiet">{text.measuredAt(recent(set.request.measuredAt))}</span>
      <span className="tag">{status}</span>
    </div>
  );
}

function Waiting({ set, onLeave }: { set: UnsentSet; onLeave: () => void }): ReactNode {
  const text = useText();
  const now = useNow();
  const [isDiscarding, setDiscarding] = useState(false);
  const { request, refusal, wardId, patientId } = set;
  const ruleSet = useRuleSets().data?.find(({ id }) => id === request.ruleSet);
  const mayDiscard = isOwn(set) || now - Date.parse(request.measuredAt) > othersMayDiscardAfterMs;
  return (
    <section className="unsent-set">
      <Heading set={set} status={text.notSent} />
      {/* The server has not been able to say whether a colleague may see the values. */}
      {isOwn(set) ? (
        <p className="actions">
          <ScoreSoFar score={set.score} isComplete={set.isComplete} ruleSetId={request.ruleSet} />
          {request.measurements
            .map(
              ({ type, value }) => `${headingOf(type, text, ruleSet)} ${shown(type, value, text, ruleSet)}`,
            )
            .join(' · ')}
        </p>
      ) : (
        <p>{text.sentAtSignIn(set.owner.name)}</p>
      )}
      {callsForHelp(set) && <p className="problem">{text.nobodyCalled}</p>}
      {isOwn(set) && refusal && (
        <p className="problem">
          {text.refusedSets(1)} {refusal}
        </p>
      )}
      {isOwn(set) && refusal && hasOtherDraft(set) && <p>{text.replacesDraft}</p>}
      {isDiscarding ? (
        <div className="notice warning actions" role="alert">
          <p>{text.discardWarning}</p>
          <button onClick={() => setDiscarding(false)} autoFocus>
            {text.keepSet}
          </button>
          <button onClick={() => discard(set.key)}>{text.discardForGood}</button>
        </div>
      ) : (
        <div className="actions">
          {isOwn(set) && refusal && (
            <>
              <a
                className="button primary"
                href={links.entry(wardId, patientId)}
                onClick={() => {
                  reopen(set);
                  onLeave();
                }}
              >
                {text.openInForm}
              </a>
              <button
                onClick={() => {
                  closeReopened(set);
                  sendAgain(set);
                }}
              >
                {text.retry}
              </button>
            </>
          )}
          {!isOwn(set) && (
            <a className="button" href={links.entry(wardId, patientId)} onClick={onLeave}>
              {text.takeNewSet}
            </a>
          )}
          {mayDiscard && (
            <button className="quiet" onClick={() => setDiscarding(true)}>
              {text.discard}
            </button>
          )}
        </div>
      )}
    </section>
  );
}
