// What an escalation rests on once one of its sets has been corrected or struck out.
import { arrivalOf, countsAtOf } from '../../vitals/vital-set.js';
import type { VitalSet } from '../../vitals/vital-set.js';
import type { Escalation } from '../escalations/escalation.dto.js';
import { alarmIn } from './alarm.js';
import type { Alarm } from './alarm.js';
import { causeIdsOf } from './escalation.js';
import { findingsOfEach } from './risk-state.js';
import type { Context } from './risk-state.js';
import { hasAnyWorsened, redValuesOf } from './red-values.js';

/**
 * The alarms of the sets that stand, oldest first. A bad set that was no worse than the one before it leaves no step
 * in the escalation, so every set that has come since it opened is asked too.
 */
export function standingAlarmsOf(open: Escalation, standing: VitalSet[], context: Context): Alarm[] {
  const causeIds = causeIdsOf(open);
  const belongs = (set: VitalSet): boolean =>
    causeIds.includes(set.id) ||
    (arrivalOf(set) >= Date.parse(open.openedAt) && countsAtOf(set) >= context.historyEndsAt) ||
    causeIds.includes(set.replaces ?? '');
  const withFindings = findingsOfEach(standing, context).filter(({ set }) => belongs(set));

  return withFindings.flatMap(({ set, finding }, index) => {
    const alarm = alarmIn(set, finding);
    if (!alarm) return [];
    const isStillWorsened =
      open.reasons.includes('worsened') &&
      withFindings.slice(0, index).some((earlier) => isWorseThan(earlier.set, set, context));
    return [isStillWorsened ? { ...alarm, reasons: [...alarm.reasons, 'worsened' as const] } : alarm];
  });
}

function isWorseThan(earlier: VitalSet, later: VitalSet, { ruleSets, worsening }: Context): boolean {
  return hasAnyWorsened(redValuesOf(earlier, ruleSets), redValuesOf(later, ruleSets), worsening);
}
