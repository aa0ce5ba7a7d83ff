import { ApiProperty, ApiPropertyOptional, OmitType } from '@nestjs/swagger';
import type { RiskLevel, Spo2Scale } from '#scoring';
import { MissingMeasurement } from './assessment.request.js';
import { NextCursor } from '../platform/http/paging.js';
import {
  Calculation,
  ClinicalResponse,
  MeasurementInput,
  UnobtainableScore,
} from '../scoring/calculation.dto.js';
import {
  Id,
  NumberOrNull,
  ShownRisk,
  TextOrNull,
  Time,
  TimeOrNull,
} from '../platform/http/api-properties.js';
import { Author } from '../record/author.js';
import type { VitalSet } from '../vitals/vital-set.js';
import { Escalation } from '../wards/escalations/escalation.dto.js';

export class Invalidated {
  @Time()
  at!: string;

  @ApiProperty()
  by!: Author;

  @ApiProperty({ example: 'Wrong patient' })
  reason!: string;
}

export class Assessment
  extends OmitType(Calculation, ['score', 'riskLevel', 'response'])
  implements VitalSet
{
  @Id()
  id!: string;

  @Id()
  patientId!: string;

  @Time()
  measuredAt!: string;

  @ApiPropertyOptional({
    format: 'date-time',
    description:
      'When it counts from, if `measuredAt` lay ahead of its arrival or is not the time of its newest vital sign.',
  })
  countsAt?: string;

  @Time()
  recordedAt!: string;

  @ApiPropertyOptional({
    format: 'date-time',
    description:
      'The latest that it can have arrived, if the server’s clock was ahead then and has been set back.',
  })
  arrivedBy?: string;

  @ApiProperty()
  recordedBy!: Author;

  @ApiPropertyOptional({
    description: 'The HSA-id of the care unit that recorded it.',
    example: 'SE0000000000-1001',
  })
  careUnit?: string;

  @ApiPropertyOptional({
    format: 'uuid',
    description: 'The struck-out set that it corrects, or is the rest of.',
  })
  replaces?: string;

  @ApiProperty({ enum: ['bedside', 'fhir', 'hl7'] })
  source!: VitalSet['source'];

  @ApiPropertyOptional({
    type: 'object',
    additionalProperties: { type: 'string' },
    description: 'By type, the device that gave the value.',
  })
  devices?: Record<string, string>;

  @ApiProperty()
  complete!: boolean;

  @NumberOrNull(6, 'Null for a partial set.')
  score!: number | null;

  @ApiProperty({ description: 'The least that the total can be.', example: 6 })
  minimumScore!: number;

  @ShownRisk('Of a partial set, the least that it can be; `unknown` in place of `low`.')
  riskLevel!: RiskLevel | 'unknown';

  @ApiPropertyOptional({
    description: 'Where the rule set names its levels. Absent while the risk is unknown.',
  })
  level?: string;

  @ApiPropertyOptional({
    type: [UnobtainableScore],
    description: 'The points in the total for what could not be measured.',
  })
  unobtainableScores?: UnobtainableScore[];

  @ApiProperty({ type: Number, enum: [1, 2] })
  spo2Scale!: Spo2Scale;

  @ApiPropertyOptional({ description: 'The age that it was scored by, where the rule set scores by age.' })
  ageMonths?: number;

  @ApiProperty({ type: [MeasurementInput], example: [{ type: 'O2_FLOW', value: 2 }] })
  unscored!: MeasurementInput[];

  @ApiProperty({ type: [MissingMeasurement], example: [] })
  missing!: MissingMeasurement[];

  @ApiProperty({ example: false })
  concern!: boolean;

  @TextOrNull(null)
  note!: string | null;

  @ApiProperty({
    type: 'object',
    additionalProperties: { type: 'string' },
    description: 'Its FHIR Observations, by type.',
  })
  observationIds!: Record<string, string>;

  @ApiProperty({
    type: Invalidated,
    nullable: true,
    description: 'Set when it is struck out.',
    example: null,
  })
  invalidated!: Invalidated | null;
}

export class AssessmentResult extends Assessment {
  @ApiProperty()
  response!: ClinicalResponse;

  @TimeOrNull('When the patient’s next set is due. Null while on leave, and after death.')
  dueAt!: string | null;

  @ApiProperty({ type: Escalation, nullable: true, description: 'The one that this set opened or raised.' })
  escalation!: Escalation | null;

  @ApiProperty({ type: [String], example: [] })
  warnings!: string[];

  @ApiPropertyOptional({ description: 'Set when the advice and `dueAt` leave out sets that are withheld.' })
  withheld?: boolean;
}

export class AssessmentPage {
  @ApiProperty({ type: [Assessment], description: 'The latest `measuredAt` first.' })
  items!: Assessment[];

  @NextCursor()
  nextCursor!: string | null;

  @ApiProperty({
    description: 'The patient has sets that are blocked, or need an active choice.',
    example: false,
  })
  withheld!: boolean;
}
