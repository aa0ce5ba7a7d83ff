import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { riskLevels } from '#scoring';
import type { Measurement, RiskLevel, Spo2Scale } from '#scoring';
import type { User } from '../auth/actor.js';

export const auditActions = [
  'calculate',
  'read',
  'search',
  'create',
  'update',
  'invalidate',
  'assess',
  'escalate',
  'climb',
  'alert',
  'acknowledge',
  'close',
  'block',
  'lift-block',
  'open-record',
  'merge',
  'unmerge',
  'access',
  'audit-query',
  'audit-export',
  'audit-replay',
  'audit-checkpoint',
  'audit-verify',
  'audit-archive',
  'review-draw',
  'review-mark',
  'review-sign-off',
] as const;
export type AuditAction = (typeof auditActions)[number];

export const auditOutcomes = ['success', 'invalid', 'not-found', 'denied'] as const;
export type AuditOutcome = (typeof auditOutcomes)[number];

export const openingKinds = ['active-choice', 'consent', 'emergency'] as const;
export type OpeningKind = (typeof openingKinds)[number];

/** The chain of refusals whose token names no care provider. `vaka audit verify` covers it. */
export const noCareProvider = '';

export const actorOf = (user: User): string => user.hsaId ?? user.subject;

/** Who a patient in the log is today. */
export class PatientDetails {
  @ApiProperty({ description: 'As in `patients`.', example: '019b3a6e-5c00-7000-8c1f-4e2d9a7b6c5d' })
  id!: string;

  @ApiProperty({ type: String, nullable: true, example: '191212121212' })
  identityNumber!: string | null;

  @ApiProperty({
    type: String,
    nullable: true,
    description: 'Null when protected or unknown.',
    example: 'Test Testsson',
  })
  name!: string | null;

  @ApiProperty()
  protected!: boolean;
}

/** What a calculation adds to its record. */
class CalculationFacts {
  @ApiPropertyOptional({ example: 'calc_019b3a6e5c0070008c1f4e2d9a7b6c5d' })
  calculationId?: string;

  @ApiPropertyOptional({ example: 'ward2-room5' })
  patientRef?: string;

  @ApiPropertyOptional({ example: 'SE0000000000-9001' })
  calculatedBy?: string;

  @ApiPropertyOptional({ format: 'date-time' })
  calculatedAt?: string;

  @ApiPropertyOptional({ type: 'array', items: { $ref: '#/components/schemas/MeasurementInput' } })
  inputs?: Measurement[];

  @ApiPropertyOptional({ type: [String], description: 'The types that a partial set lacked.' })
  missing?: string[];

  @ApiPropertyOptional({ type: [String], description: 'Those of `missing` that could not be measured.' })
  unobtainable?: string[];

  @ApiPropertyOptional({ type: [String], description: 'The types that were skipped with no concern.' })
  skipped?: string[];

  @ApiPropertyOptional({ description: 'The age that chose the tables, in a rule set that scores by age.' })
  ageMonths?: number;

  @ApiPropertyOptional({ description: 'In a rule set with named levels.' })
  level?: string;

  @ApiPropertyOptional({ type: Number, enum: [1, 2] })
  spo2Scale?: Spo2Scale;

  @ApiPropertyOptional({
    type: Number,
    nullable: true,
    description: 'Null when there is no total.',
    example: 3,
  })
  score?: number | null;

  @ApiPropertyOptional({ type: String, enum: [...riskLevels, null], nullable: true })
  riskLevel?: RiskLevel | null;

  @ApiPropertyOptional({ example: 'news-lite' })
  ruleSet?: string;

  @ApiPropertyOptional({ example: 'news-lite-1' })
  rulesVersion?: string;

  @ApiPropertyOptional({ type: [String], description: 'Why the calculation was refused.' })
  errors?: string[];
}

export class AuditRecord extends CalculationFacts {
  @ApiProperty({ format: 'uuid' })
  id!: string;

  @ApiProperty({ format: 'date-time' })
  time!: string;

  @ApiProperty({ type: String, enum: auditActions, description: '`access` is a refusal for lack of rights.' })
  action!: AuditAction;

  @ApiProperty({ type: String, enum: auditOutcomes })
  outcome!: AuditOutcome;

  @ApiProperty({
    description: 'The HSA-id of the user, or failing that the subject.',
    example: 'SE0000000000-9001',
  })
  actor!: string;

  @ApiProperty({ description: 'The `sub` of the token.', example: 'f3a1c2' })
  subject!: string;

  @ApiPropertyOptional({ example: 'Test Nurse' })
  actorName?: string;

  @ApiPropertyOptional({ example: 'clinician' })
  role?: string;

  @ApiPropertyOptional({ example: 'SE0000000000-1001' })
  careUnit?: string;

  @ApiProperty({ example: 'SE0000000000-0001' })
  careProvider!: string;

  @ApiProperty({
    type: [String],
    description: 'Patient ids, or the `patientRef` of a calculation.',
    example: ['ward2-room5'],
  })
  patients!: string[];

  @ApiPropertyOptional({
    type: [PatientDetails],
    description:
      'One for each of `patients`. Looked up when the record is read, and no part of what is sealed.',
  })
  patientDetails?: PatientDetails[];

  @ApiPropertyOptional({ example: 'Vård och behandling' })
  purpose?: string;

  @ApiProperty({ description: 'What was used.', example: 'news/calculate' })
  resource!: string;

  @ApiPropertyOptional({ description: 'The reason for a change or a refusal, or the filter of a search.' })
  detail?: string;

  @ApiPropertyOptional({ description: 'Set when a clinician read another care unit’s patient or data.' })
  otherUnit?: boolean;

  @ApiPropertyOptional({ type: String, enum: openingKinds, description: 'The kind of an `open-record`.' })
  opening?: OpeningKind;

  @ApiProperty({ format: 'uuid', description: 'As in `X-Request-Id` and the server log.' })
  requestId!: string;
}

/** What a module says happened. The log adds who and when. */
export interface AuditEntry {
  action: AuditAction;
  resource: string;
  /** From `newId`, when the record's id has to be known before it is written. */
  id?: string;
  outcome?: AuditOutcome;
  patients?: string[];
  detail?: string;
  otherUnit?: boolean;
  opening?: OpeningKind;
  calculation?: CalculationFacts;
  /** Whose data it was, when the user is a patient and so belongs to no provider. */
  careProvider?: string;
}
