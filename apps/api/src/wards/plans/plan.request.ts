import type { Spo2Scale } from '#scoring';
import { ChoiceField, TextField, TimeField, WholeField } from '../../platform/http/fields.js';

/** The whole plan: what is left out goes back to its default. */
export class PlanRequest {
  @TextField(1000, { example: 'COPD with earlier hypercapnia' })
  reason!: string;

  @TextField(64, { optional: true, default: 'news2' })
  ruleSet?: string;

  @ChoiceField([1, 2], { optional: true, default: 1, example: 2 })
  spo2Scale?: Spo2Scale;

  @WholeField(1, 31 * 24 * 60, {
    optional: true,
    description: 'In place of the response policy’s.',
    example: 120,
  })
  intervalMinutes?: number;

  @TimeField({
    optional: true,
    description: 'No set is due before this time, at most a year ahead.',
    example: null,
  })
  pausedUntil?: string;

  @TextField(256, {
    optional: true,
    description: 'The physician’s name or HSA-id. Needed for scale 2, a longer interval and a pause.',
    example: 'SE0000000000-9002',
  })
  orderedBy?: string;
}
