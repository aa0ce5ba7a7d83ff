import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import type { MeasuredValue, RiskLevel, Spo2Scale } from '#scoring';
import {
  Id,
  NumberOrNull,
  ShownRisk,
  TextOrNull,
  Time,
  TimeOrNull,
} from '../../platform/http/api-properties.js';
import { EscalationSummary } from '../escalations/escalation.dto.js';
import { PatientAtPlace } from './patient-at-place.dto.js';

export class Ward {
  @Id('Of its Location.')
  id!: string;

  @ApiProperty({ example: 'Avdelning 3' })
  name!: string;
}

export class LatestValue {
  @ApiProperty({ example: 'HR' })
  type!: string;

  @ApiProperty({ oneOf: [{ type: 'number' }, { type: 'boolean' }, { type: 'string' }], example: 96 })
  value!: MeasuredValue;

  @NumberOrNull(1, 'Null for a value that is not scored.')
  score!: number | null;

  @Time()
  measuredAt!: string;
}

export class RowPlan {
  @ApiProperty({ example: 'news2' })
  ruleSet!: string;

  @ApiProperty({ type: Number, enum: [1, 2] })
  spo2Scale!: Spo2Scale;

  @ApiPropertyOptional({ description: 'As it was when the row last changed, if the rule set scores by age.' })
  ageMonths?: number;
}

export class BoardRow extends PatientAtPlace {
  @Id()
  patientId!: string;

  @Id()
  encounterId!: string;

  @ApiProperty({
    description: 'Blocked sets are left out. If one may still count, the risk is not known and a set is due.',
    example: false,
  })
  withheld!: boolean;

  @ApiProperty({ description: 'Another patient has the same bed.', example: false })
  bedConflict!: boolean;

  @ApiProperty({ example: false })
  onLeave!: boolean;

  @ApiProperty({ description: 'Nothing is due any more.', example: false })
  deceased!: boolean;

  @NumberOrNull(6, 'Of the latest complete set, unless a worse one before it still counts.')
  score!: number | null;

  @ApiProperty({
    description: 'The score, or more if a partial set since then already has more.',
    example: 6,
  })
  minimumScore!: number;

  @ShownRisk('A partial set since then may have raised it.')
  riskLevel!: RiskLevel | 'unknown';

  @ApiPropertyOptional({ description: 'The named level behind the risk, where the rule set has them.' })
  level?: string;

  @ApiPropertyOptional({
    description: 'Set when that level lies above another of high risk. Such rows come first.',
  })
  emergency?: boolean;

  @ApiProperty({ example: false })
  redScore!: boolean;

  @NumberOrNull(3, 'Points since the complete set before.')
  change!: number | null;

  @ApiPropertyOptional({
    type: [Number],
    description: 'The scores of up to eight complete sets, the latest last. Absent where sets are withheld.',
    example: [2, 3, 6],
  })
  trend?: number[];

  @TextOrNull('news2')
  ruleSet!: string | null;

  @TimeOrNull('Of the set that gave `score`.')
  measuredAt!: string | null;

  @TimeOrNull('Of the latest set, if it was partial or did not measure all that still counts.')
  partialAt!: string | null;

  @ApiProperty({ type: [LatestValue], description: 'The latest of each type, from the sets that count.' })
  values!: LatestValue[];

  @ApiProperty({
    type: [String],
    description: 'The types that count as medium risk until they are measured.',
    example: [],
  })
  unobtainable!: string[];

  @ApiProperty({
    description:
      'A monitor has given a reading that would score 3, or `reportedRed` is set, and no nurse has measured since.',
    example: false,
  })
  unconfirmedRed!: boolean;

  @ApiPropertyOptional({
    description:
      'Set when the patient has reported a value that would score 2 or more, and no nurse has measured since.',
  })
  reportedRed?: boolean;

  @ApiPropertyOptional({
    description: 'Set when no birth date is known, so that the chart may be wrong for the age.',
  })
  ageUnknown?: boolean;

  @TimeOrNull('Null while on leave, and after death.')
  dueAt!: string | null;

  @ApiProperty({ example: false })
  overdue!: boolean;

  @TimeOrNull('Set while a pause holds.')
  pausedUntil!: string | null;

  @ApiProperty({ description: 'How the next set is scored, so that it can be taken without a network.' })
  plan!: RowPlan;

  @ApiProperty({
    description: 'The latest set came over FHIR, on another SpO2 scale than the plan’s.',
    example: false,
  })
  scaleConflict!: boolean;

  @ApiPropertyOptional({ description: 'From the plan, as free text.', example: 'No CPR. No intensive care.' })
  treatmentLimits?: string;

  @ApiPropertyOptional({ description: 'Set when the latest word on treatment limits is withheld.' })
  treatmentLimitsWithheld?: boolean;

  @ApiProperty({ type: EscalationSummary, nullable: true })
  escalation!: EscalationSummary | null;
}

export class Board {
  @ApiProperty({ type: [BoardRow], description: 'Most urgent first.' })
  patients!: BoardRow[];

  @Time('The server’s clock, to count down by.')
  asOf!: string;

  @ApiProperty({
    description: 'False where the site has set up no alerts, so that nobody is paged.',
    example: true,
  })
  sendsAlerts!: boolean;
}
