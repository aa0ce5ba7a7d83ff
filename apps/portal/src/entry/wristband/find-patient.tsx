import { ScanBarcode } from 'lucide-react';
import { useEffect, useRef, useState } from 'react';
import type { ReactNode } from 'react';
import type { Row } from '../../board/live-board.js';
import { useText } from '../../text/language.js';
import type { Text } from '../../text/language.js';
import { Dialog } from '../../ui/dialog.js';
import { Notice } from '../../ui/problem.js';
import { openIdentified } from './identified.js';
import { NumberDialog } from './number-dialog.js';
import { isIdentityNumber, wearerOf } from './numbers.js';
import type { Wearer } from './numbers.js';
import { useScanner } from './scanner.js';

interface Props {
  wardId: string;
  /** Only these patients' forms are opened. */
  rows: Row[];
}

function whyNotFound(code: string, { patientId, isUnchecked }: Wearer, text: Text): string {
  if (isUnchecked) return `${text.notOnWard} ${text.oldNumberUnchecked}`;
  return patientId || isIdentityNumber(code) ? text.notOnWard : text.badNumber;
}

/** While this is on the page, a scanned wristband opens its patient's form. */
export function ScanToOpen({ wardId, rows }: Props): ReactNode {
  const text = useText();
  const [unknown, setUnknown] = useState<string>();
  // A slow answer must not open a form once the nurse has scanned again, or gone to another page.
  const awaited = useRef<string>(undefined);
  useEffect(() => () => void (awaited.current = undefined), []);

  async function open(code: string): Promise<void> {
    awaited.current = code;
    const wearer = await wearerOf(code, rows);
    if (awaited.current !== code) return;
    const row = rows.find(({ patientId }) => patientId === wearer.patientId);
    setUnknown(row ? undefined : whyNotFound(code, wearer, text));
    if (row) openIdentified(wardId, row.patientId);
  }
  useScanner((code) => void open(code));
  return (
    unknown && (
      <Dialog title={text.findPatient} onClose={() => setUnknown(undefined)}>
        <p className="problem" role="alert">
          {unknown}
        </p>
      </Dialog>
    )
  );
}

/** The same by a typed number, for a device without a scanner. */
export function FindPatient({ wardId, rows }: Props): ReactNode {
  const text = useText();
  const [isOpen, setOpen] = useState(false);
  async function find(code: string): Promise<void> {
    const wearer = await wearerOf(code, rows);
    const row = rows.find(({ patientId }) => patientId === wearer.patientId);
    if (!row) throw new Notice(whyNotFound(code, wearer, text), 'number');
    openIdentified(wardId, row.patientId);
  }
  return (
    <>
      <button
        className="icon"
        aria-label={text.findPatient}
        title={text.findPatient}
        onClick={() => setOpen(true)}
      >
        <ScanBarcode />
      </button>
      {isOpen && (
        <NumberDialog
          title={text.findPatient}
          submit={text.find}
          onNumber={find}
          onClose={() => setOpen(false)}
        />
      )}
    </>
  );
}
