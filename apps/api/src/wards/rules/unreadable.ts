// What is shown of a patient whose stored record is damaged. It never says that they are well.
import { isoOf } from '../../platform/time.js';
import type { VitalSet } from '../../vitals/vital-set.js';
import { placeLabelsOf } from '../board/place-labels.js';
import { hasPassed } from './board-order.js';
import type { StoredRow } from './board.js';
import { riskStateOf } from './risk-state.js';
import type { Context } from './risk-state.js';
import { noValues } from './withholding.js';

export function canBeApplied(set: VitalSet, context: Context): boolean {
  try {
    riskStateOf([set], context);
    return true;
  } catch {
    return false;
  }
}

/** The row that was last stored, with its risk unknown and a set due. It keeps the name, the bed and the escalation. */
export function unknownRowOf(last: StoredRow, now: number): StoredRow {
  const { room, bed, dueAt, place } = last as StoredRow | (Omit<StoredRow, 'place'> & { place: undefined });
  return {
    ...last,
    // A row from before release 0.3.0 has no labels.
    place: place ?? placeLabelsOf({ ward: null, room, bed }),
    score: null,
    minimumScore: 0,
    riskLevel: 'unknown',
    level: undefined,
    emergency: undefined,
    redScore: false,
    change: null,
    trend: undefined,
    ruleSet: null,
    measuredAt: null,
    partialAt: null,
    values: [],
    unobtainable: [],
    scaleConflict: false,
    dueAt: last.onLeave || last.deceased ? null : hasPassed(dueAt, isoOf(now)) ? dueAt : isoOf(now),
    pausedUntil: null,
  };
}

/** The same for a viewer who is under a block. Nobody can tell what the block covers, so all that it might is left out. */
export function unknownBlockedRowOf(last: StoredRow, now: number): StoredRow {
  return {
    ...unknownRowOf({ ...last, dueAt: null }, now),
    withheld: true,
    treatmentLimits: undefined,
    treatmentLimitsWithheld: last.treatmentLimits === undefined ? undefined : true,
    escalation: last.escalation && { ...last.escalation, ...noValues },
  };
}
