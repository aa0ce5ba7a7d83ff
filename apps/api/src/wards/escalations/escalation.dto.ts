import { ApiProperty, ApiPropertyOptional, IntersectionType, PickType } from '@nestjs/swagger';
import { urgencies } from '#scoring';
import type { Urgency } from '#scoring';
import { Id, TextOrNull, Time, TimeOrNull } from '../../platform/http/api-properties.js';
import { Author } from '../../record/author.js';
import { PatientAtPlace } from '../board/patient-at-place.dto.js';

const reasons = [
  'high-risk',
  'medium-risk',
  'red-score',
  'concern',
  'unobtainable',
  'unresponsive',
  'worsened',
] as const;
export type EscalationReason = (typeof reasons)[number];
const stepKinds = [
  'opened',
  'raised',
  'climbed',
  'acknowledged',
  'set-invalidated',
  'corrected',
  'closed',
  'reopened',
  'merged',
] as const;

export class Step {
  @ApiProperty({ type: String, enum: stepKinds })
  kind!: (typeof stepKinds)[number];

  @Time()
  at!: string;

  @ApiPropertyOptional({ description: 'Absent for a climb.' })
  by?: Author;

  @ApiPropertyOptional({ format: 'uuid' })
  assessmentId?: string;

  @ApiPropertyOptional()
  note?: string;

  @ApiPropertyOptional({ description: 'The HSA-id of the care unit that acknowledged or closed it.' })
  careUnit?: string;

  @ApiPropertyOptional({ description: 'Set when that unit’s note, or its outcome, is withheld.' })
  withheld?: boolean;
}

export class ScoreLevel {
  @ApiProperty({ example: 'emergency' })
  name!: string;

  @ApiProperty({ description: 'Its place among the rule set’s levels, from 0.', example: 4 })
  rank!: number;

  @ApiProperty({ description: 'It lies above another level of high risk.' })
  isEmergency!: boolean;
}

export class Escalation {
  @Id()
  id!: string;

  @Id()
  patientId!: string;

  @ApiProperty({
    enum: ['open', 'acknowledged', 'closed'],
    description: '`open` waits for an acknowledgement.',
  })
  status!: 'open' | 'acknowledged' | 'closed';

  @ApiProperty({ description: '1, and one more for each deadline that passed unanswered.', example: 1 })
  level!: number;

  @ApiProperty({
    type: String,
    enum: urgencies,
    description: 'The highest that the sets which stand have given it.',
    example: 'medium',
  })
  urgency!: Urgency;

  @ApiPropertyOptional({ description: 'That of the set that gave it this urgency.', example: 'news2' })
  ruleSet?: string;

  @ApiPropertyOptional({ description: 'The named level that sets its deadline, where the rule set has one.' })
  scoreLevel?: ScoreLevel;

  @ApiProperty({ type: String, isArray: true, enum: reasons, example: ['medium-risk'] })
  reasons!: EscalationReason[];

  @ApiProperty({
    description: 'The most points in a set that opened or raised it, complete or not.',
    example: 6,
  })
  highestPoints!: number;

  @ApiPropertyOptional({
    description:
      'The most points in a set of its `ruleSet` and `scoreLevel`. Present where that is less than `highestPoints`.',
  })
  pointsAtLevel?: number;

  @Id('The assessment that opened it.')
  assessmentId!: string;

  @Time()
  openedAt!: string;

  @TimeOrNull('When it climbs. Null once it is answered or has climbed.')
  acknowledgeBy!: string | null;

  @TimeOrNull()
  acknowledgedAt!: string | null;

  @ApiProperty({ type: Author, nullable: true })
  acknowledgedBy!: Author | null;

  @TimeOrNull()
  closedAt!: string | null;

  @ApiProperty({ type: Author, nullable: true })
  closedBy!: Author | null;

  @TextOrNull(null)
  outcome!: string | null;

  @ApiPropertyOptional({
    description: 'Set while nobody has been reached. Never set where no alerts are sent.',
  })
  undelivered?: boolean;

  @ApiPropertyOptional({
    description: 'The highest rung of the ladder that has been called. Never set where no alerts are sent.',
    example: 'Physician',
  })
  rung?: string;

  @ApiPropertyOptional({ description: 'Present when `rung` is the last of its ladder.' })
  isLastRung?: boolean;

  @ApiPropertyOptional({
    description:
      'Set when it rests on withheld sets. It then has no reasons, points or deadline, and counts as at least medium.',
  })
  withheld?: boolean;

  @ApiProperty({ type: [Step], description: 'Oldest first.' })
  steps!: Step[];
}

export class EscalationSummary extends PickType(Escalation, [
  'id',
  'status',
  'level',
  'urgency',
  'ruleSet',
  'scoreLevel',
  'reasons',
  'highestPoints',
  'pointsAtLevel',
  'assessmentId',
  'openedAt',
  'acknowledgeBy',
  'acknowledgedAt',
  'acknowledgedBy',
  'undelivered',
  'rung',
  'withheld',
]) {
  @ApiProperty({ description: 'How many steps it has.', example: 1 })
  version!: number;
}

export class Sbar {
  @ApiProperty({ example: 'Tolvan Testsson, 114, Avdelning 3 1:1. Medium risk. NEWS2 6 at 24 Oct 08:30.' })
  situation!: string;

  @ApiProperty({ example: 'Admitted 22 Oct 14:00. Earlier scores: 3 (24 Oct 04:30).' })
  background!: string;

  @ApiProperty({ example: 'RR 22 (2), SPO2 95 (1), on oxygen (2), SBP 128, HR 96 (1), ACVPU A, TEMP 37.8.' })
  assessment!: string;

  @ApiProperty({ example: 'Urgent assessment by a physician.' })
  recommendation!: string;
}

export class Delivery {
  @Id('The `webhook-id` of every attempt.')
  id!: string;

  @ApiProperty({ enum: ['escalation.alert', 'escalation.answered', 'set.overdue'] })
  type!: 'escalation.alert' | 'escalation.answered' | 'set.overdue';

  @ApiProperty({ example: 'Physician' })
  rung!: string;

  @ApiProperty({ example: 'pager' })
  channel!: string;

  @ApiProperty({
    enum: ['pending', 'delivered', 'failed'],
    description: '`failed` was never taken, and is no longer tried.',
  })
  status!: 'pending' | 'delivered' | 'failed';

  @Time('When it was called for.')
  at!: string;

  @TimeOrNull()
  deliveredAt!: string | null;

  @ApiProperty({ example: 1 })
  attempts!: number;

  @TextOrNull(null, 'Why the last attempt failed.')
  error!: string | null;
}

/** With whom it is about, and where they are now. */
export class NamedEscalation extends IntersectionType(Escalation, PatientAtPlace) {
  @TextOrNull('Avdelning 3')
  ward!: string | null;
}

export class ClosedEscalations {
  @ApiProperty({ type: [NamedEscalation], description: 'The last to be closed comes first.' })
  items!: NamedEscalation[];

  @ApiProperty({ description: 'Some are left out, because they rest on withheld sets.', example: false })
  withheld!: boolean;
}

export class EscalationWithSbar extends NamedEscalation {
  @ApiProperty({ type: [Delivery], description: 'The alerts that it has caused, oldest first.' })
  deliveries!: Delivery[];

  @ApiProperty({ description: 'For the call to the physician.' })
  sbar!: Sbar;
}
