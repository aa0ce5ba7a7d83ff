import { rowAt } from '../rules/board-order.js';
import type { View } from './event-stream.js';
import type { StoredEvent, WardEvent } from './event.dto.js';

export function wardView(wardId: string, careUnitId: string): View {
  return {
    // An event must be for both, so that a ward that changes hands stops reaching its old unit.
    audience: [wardId, careUnitId],
    resource: `wards/${wardId}/events`,
    show(content, now): WardEvent {
      const { type, patientId, row } = content as StoredEvent;
      return { type, patientId, row: row && rowAt(row, now) };
    },
  };
}
