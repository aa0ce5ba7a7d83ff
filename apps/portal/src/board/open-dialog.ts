import { createContext } from 'react';
import type { Identified } from '../ui/identity.js';
import type { Row } from './live-board.js';

/** A dialog keeps the patient that it was opened for, since the board goes on changing behind it. */
export type PatientDialog =
  | { dialog: 'escalation'; patientId: string; person: Identified; id: string }
  | { dialog: 'stay' | 'birth-date'; row: Row };

/** The ward shows these dialogs, so that they outlast the row or the card that opened them. */
export const OpenPatientDialog = createContext<(dialog: PatientDialog) => void>(() => undefined);

export const answering = (row: Row): PatientDialog => ({
  dialog: 'escalation',
  patientId: row.patientId,
  person: row,
  id: row.escalation?.id ?? '',
});
