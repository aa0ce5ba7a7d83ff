import type { ReactNode } from 'react';
import { BirthDateDialog } from './birth-date.js';
import { EscalationDialog } from './escalation-dialog.js';
import type { Row } from './live-board.js';
import type { PatientDialog } from './open-dialog.js';
import { StayDialog } from './stay-dialog.js';

export function PatientDialogFor({
  open,
  wardId,
  rows,
  onClose,
}: {
  open: PatientDialog;
  wardId: string;
  rows: Row[];
  onClose: () => void;
}): ReactNode {
  switch (open.dialog) {
    case 'escalation': {
      const person = rows.find(({ patientId }) => patientId === open.patientId) ?? open.person;
      return <EscalationDialog {...open} person={person} onClose={onClose} />;
    }
    case 'stay':
      return <StayDialog wardId={wardId} row={open.row} rows={rows} onClose={onClose} />;
    case 'birth-date':
      return <BirthDateDialog row={open.row} onClose={onClose} />;
  }
}
