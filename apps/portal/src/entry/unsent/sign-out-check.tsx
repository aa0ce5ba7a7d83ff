import { useEffect, useState } from 'react';
import type { ReactNode } from 'react';
import { signOutChecks } from '../../auth/session.js';
import { countAcrossTabs } from '../../auth/tabs.js';
import { useText } from '../../text/language.js';
import { Dialog } from '../../ui/dialog.js';
import { countDrafts } from '../draft.js';
import { callsForHelp, isOwn, unsent, useOwnUnsent } from './queue.js';

/** A sign-out ends every tab. */
const countAllDrafts = countAcrossTabs('vaka.drafts', countDrafts);

/** Holds up a sign-out until the nurse knows what becomes of her unsent sets and her unsaved values. */
export function SignOutCheck(): ReactNode {
  const text = useText();
  const waiting = useOwnUnsent();
  const [asked, setAsked] = useState<{ drafts: number; answer: (mayLeave: boolean) => void }>();
  useEffect(() => {
    async function check(): Promise<boolean> {
      const drafts = await countAllDrafts();
      if (drafts === 0 && !unsent.get().some(isOwn)) return true;
      return new Promise((answer) => setAsked({ drafts, answer }));
    }
    signOutChecks.add(check);
    return () => void signOutChecks.delete(check);
  }, []);
  if (!asked) return null;

  const answer = (mayLeave: boolean): void => {
    setAsked(undefined);
    asked.answer(mayLeave);
  };
  return (
    <Dialog title={text.beforeSignOut} onClose={() => answer(false)}>
      {waiting.length > 0 && (
        <p>
          <strong>{text.setsNotSent(waiting.length)}.</strong> {text.keptUntilSignIn}
        </p>
      )}
      {waiting.some(callsForHelp) && <p className="problem">{text.nobodyCalled}</p>}
      {asked.drafts > 0 && <p>{text.draftsAreLost(asked.drafts)}</p>}
      <div className="actions">
        <button className="primary" data-first onClick={() => answer(false)}>
          {text.staySignedIn}
        </button>
        <button onClick={() => answer(true)}>{text.signOutAnyway}</button>
      </div>
    </Dialog>
  );
}
