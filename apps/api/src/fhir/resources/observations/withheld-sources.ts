import { refuseIfWithheld } from '../../../record/withheld.js';
import type { Draft } from '../../writing/draft.js';

/** A NEWS2 would give away the values that it is derived from, and nobody should strike out what they cannot see. */
export function refuseWithheldSources({ targets }: Draft): void {
  for (const target of targets.values()) if (target.type === 'Observation') refuseIfWithheld(target);
}
