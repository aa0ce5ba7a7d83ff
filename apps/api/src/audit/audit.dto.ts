import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { IsIn, IsOptional } from 'class-validator';
import { IsText, listingChoices } from '../platform/http/validators.js';
import { NextCursor, PageQuery } from '../platform/http/paging.js';
import { auditActions, auditOutcomes, AuditRecord } from './audit-record.js';

export class AuditQuery extends PageQuery {
  @ApiPropertyOptional({ description: 'A Patient id, an identity number or a `patientRef`.' })
  @IsOptional()
  @IsText(256)
  patient?: string;

  @ApiPropertyOptional({ description: 'An HSA-id, or the `sub` of a token.' })
  @IsOptional()
  @IsText(256)
  actor?: string;

  @ApiPropertyOptional({ description: 'The HSA-id of a care unit.' })
  @IsOptional()
  @IsText(256)
  careUnit?: string;

  @ApiPropertyOptional({ type: String, enum: auditActions })
  @IsOptional()
  @IsIn(auditActions, listingChoices)
  action?: string;

  @ApiPropertyOptional({ type: String, enum: auditOutcomes })
  @IsOptional()
  @IsIn(auditOutcomes, listingChoices)
  outcome?: string;
}

export class AuditPage {
  @ApiProperty({ type: [AuditRecord], description: 'Newest first.' })
  items!: AuditRecord[];

  @NextCursor()
  nextCursor!: string | null;
}
