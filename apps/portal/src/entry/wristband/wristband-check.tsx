import { CircleCheck, ScanBarcode, TriangleAlert } from 'lucide-react';
import { useRef, useState } from 'react';
import type { ReactNode } from 'react';
import { createPortal } from 'react-dom';
import type { Row } from '../../board/live-board.js';
import { useStore } from '../../store.js';
import { useText } from '../../text/language.js';
import { Dialog } from '../../ui/dialog.js';
import { Identity } from '../../ui/identity.js';
import type { Identified } from '../../ui/identity.js';
import { Notice } from '../../ui/problem.js';
import { setAside } from '../draft.js';
import { identified, openIdentified } from './identified.js';
import { NumberDialog } from './number-dialog.js';
import { isIdentityNumber, wearerOf } from './numbers.js';
import type { Wearer } from './numbers.js';
import { useScanner } from './scanner.js';

interface Props {
  wardId: string;
  patientId: string;
  person: Identified;
  rows: Row[];
}

/** Compares a wristband with the open form. A wristband may be missing or wrong too, so it warns and forbids nothing. */
export function WristbandCheck({ wardId, patientId, person, rows }: Props): ReactNode {
  const text = useText();
  const isChecked = useStore(identified) === patientId;
  const [isTyping, setTyping] = useState(false);
  const [mismatch, setMismatch] = useState<Wearer & { isRead?: boolean }>();
  const other = rows.find((row) => row.patientId === mismatch?.patientId);
  const awaited = useRef<string>(undefined);

  async function check(code: string, isTyped: boolean): Promise<void> {
    awaited.current = code;
    identified.set(undefined);
    const wearer = await wearerOf(code, [{ patientId, identityNumber: person.identityNumber }, ...rows]);
    if (awaited.current !== code) return;
    if (isTyped && !wearer.patientId && !isIdentityNumber(code)) throw new Notice(text.badNumber, 'number');
    const isSame = wearer.patientId === patientId;
    if (isSame) identified.set(patientId);
    setMismatch(isSame ? undefined : wearer);
  }
  useScanner((code) => void check(code, false));

  const [Icon, state, label] = isChecked
    ? [CircleCheck, 'is-checked', text.wristbandMatches]
    : mismatch
      ? [TriangleAlert, 'is-wrong', text.wristbandDiffers]
      : [ScanBarcode, '', text.checkWristband];
  const stay = (): void => setMismatch(mismatch && { ...mismatch, isRead: true });
  return (
    <>
      <button className={`wristband ${state}`} aria-live="polite" onClick={() => setTyping(true)}>
        <Icon />
        <span>{label}</span>
      </button>
      {/* In the banner, the dialogs would get its narrow buttons and lose their numbers on a phone. */}
      {createPortal(
        <>
          {isTyping && (
            <NumberDialog
              title={text.checkWristband}
              submit={text.compare}
              onNumber={(code) => check(code, true)}
              onClose={() => setTyping(false)}
            />
          )}
          {mismatch && !mismatch.isRead && (
            <Dialog title={mismatch.isUnchecked ? text.unknownWristband : text.wrongPatient} onClose={stay}>
              <dl className="facts notice danger">
                <dt>{text.formIsFor}</dt>
                <dd>
                  <Identity person={person} />
                </dd>
                <dt>{text.wristbandSays}</dt>
                <dd>
                  {/* The patient in this bed may see the screen. */}
                  {other ? <Identity person={other} isOnWall /> : text.notOnWard}{' '}
                  {mismatch.isUnchecked && text.oldNumberUnchecked}
                </dd>
              </dl>
              <div className="actions">
                {other && (
                  <button
                    className="primary"
                    onClick={() => {
                      setAside(patientId);
                      openIdentified(wardId, other.patientId);
                    }}
                  >
                    {text.openWristbandsPatient}
                  </button>
                )}
                <button onClick={stay}>{text.stayInForm}</button>
              </div>
            </Dialog>
          )}
        </>,
        document.body,
      )}
    </>
  );
}
