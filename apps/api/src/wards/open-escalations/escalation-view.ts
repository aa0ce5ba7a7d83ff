import type { View } from '../events/event-stream.js';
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

export function escalationView(reader: Reader): View {
  return {
    audience: escalationAudience,
    resource: 'escalations/events',
    show(content): EscalationEvent | undefined {
      const { escalationId, patientId, escalation, keepers, keepersBefore } =
        content as StoredEscalationEvent;
      if (isListedFor(reader, keepers))
        return { type: escalation ? 'changed' : 'closed', escalationId, patientId, escalation };
      if (keepersBefore && isListedFor(reader, keepersBefore))
        return { type: 'left', escalationId, patientId, escalation: null };
      return undefined;
    },
  };
}
