import { ApiProperty, IntersectionType } from '@nestjs/swagger';
import { Id, NumberOrNull, TextOrNull, Time } from '../../platform/http/api-properties.js';
import { PlanSettings } from '../plans/plan.dto.js';
import { BoardRow, RowPlan } from './board.dto.js';
import { PlaceLabels } from './place-labels.dto.js';

export class Bed {
  @Id('Of its Location.')
  id!: string;

  @ApiProperty({ example: '1:1' })
  name!: string;

  @TextOrNull('Sal 1')
  room!: string | null;

  @ApiProperty({ description: 'What to show, as alerts word it.' })
  place!: PlaceLabels;

  @ApiProperty({
    description: 'A room that lists no beds holds any number, and is never taken.',
    example: true,
  })
  taken!: boolean;

  @ApiProperty({
    type: [String],
    format: 'uuid',
    description: 'The stays that have it. Empty on another care unit’s ward.',
  })
  encounterIds!: string[];
}

export class HandoverPlan extends IntersectionType(RowPlan, PlanSettings) {}

export class HandoverRow extends BoardRow {
  @NumberOrNull(84, 'In whole years.')
  age!: number | null;

  @Time()
  admittedAt!: string;

  @ApiProperty({ description: 'If it is withheld, its settings show without `reason` and `orderedBy`.' })
  declare plan: HandoverPlan;
}

export class Handover {
  @ApiProperty({ type: [HandoverRow], description: 'Most urgent first.' })
  patients!: HandoverRow[];

  @Time()
  asOf!: string;
}
