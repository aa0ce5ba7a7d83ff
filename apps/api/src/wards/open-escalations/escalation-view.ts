import type { ReadWork } from '../../record/unit-of-work.js';
import type { View } from '../events/view.js';
import type { EscalationEvent, OpenEscalation } from './open-escalation.dto.js';
import { isListedFor } from './open-escalation.js';
import type { Keepers, Reader } from './open-escalation.js';

/** Marks these events in the log that they share with the wards. No Location has this id. */
export const escalationAudience = ['00000000-0000-0000-0000-000000000001'];

export interface StoredEscalationEvent {
  escalationId: string;
  patientId: string;
  /** Null when it has closed. */
  escalation: OpenEscalation | null;
  keepers: Keepers;
  /** Set when the patient may have come from another care unit. */
  keepersBefore?: Keepers;
}

/** `restrictedItems` gives the items to show instead of the stored ones, for patients who have something withheld. */
export function escalationView(
  reader: Reader,
  restrictedItems: (
    work: ReadWork,
    patientIds: string[],
  ) => Promise<Map<string, OpenEscalation | null | undefined>>,
): View {
  return {
    audience: escalationAudience,
    resource: 'escalations/events',
    key: JSON.stringify(reader),
    async show(work, contents): Promise<(EscalationEvent | undefined)[]> {
      const events = contents as StoredEscalationEvent[];
      const listed = events.filter(({ escalation, keepers }) => escalation && isListedFor(reader, keepers));
      const instead = await restrictedItems(
        work,
        listed.map(({ patientId }) => patientId),
      );
      return events.map(({ escalationId, patientId, escalation: stored, keepers, keepersBefore }) => {
        if (isListedFor(reader, keepers)) {
          const escalation = stored && instead.has(patientId) ? instead.get(patientId) : stored;
          // It has closed since, which a later event tells.
          if (stored && escalation?.id !== escalationId) return undefined;
          return { type: stored ? 'changed' : 'closed', escalationId, patientId, escalation };
        }
        if (keepersBefore && isListedFor(reader, keepersBefore))
          return { type: 'left', escalationId, patientId, escalation: null };
        return undefined;
      });
    },
  };
}
