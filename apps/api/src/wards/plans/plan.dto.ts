import { ApiProperty } from '@nestjs/swagger';
import { urgencies } from '#scoring';
import type { Spo2Scale, Urgency } from '#scoring';
import { ChoiceField, TextField, TimeField, WholeField } from '../../platform/http/fields.js';
import { Id, NumberOrNull, TextOrNull, Time, TimeOrNull } from '../api-properties.js';
import { Author } from '../author.js';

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

export class PlanSettings {
  @ApiProperty({ example: 'news2' })
  ruleSet!: string;

  @ApiProperty({ type: Number, enum: [1, 2] })
  spo2Scale!: Spo2Scale;

  @NumberOrNull(120)
  intervalMinutes!: number | null;

  @TimeOrNull()
  pausedUntil!: string | null;

  @TextOrNull('SE0000000000-9002')
  orderedBy!: string | null;

  @TextOrNull('COPD with earlier hypercapnia')
  reason!: string | null;
}

export class PlanVersion extends PlanSettings {
  @Id()
  id!: string;

  @Time()
  setAt!: string;

  @ApiProperty()
  setBy!: Author;

  @ApiProperty({
    type: String,
    enum: urgencies,
    description: 'A longer interval or a pause holds only up to this.',
    example: 'low',
  })
  urgencyWhenSet!: Urgency;
}

export class MonitoringPlan extends PlanSettings {
  @ApiProperty({ type: [PlanVersion], description: 'Newest first, earlier stays included.' })
  history!: PlanVersion[];
}
