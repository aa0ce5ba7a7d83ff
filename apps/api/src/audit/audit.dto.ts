import { ApiProperty } from '@nestjs/swagger';
import { ChoiceField, TextField } from '../platform/http/fields.js';
import { NextCursor, PageQuery } from '../platform/http/paging.js';
import { auditActions, auditOutcomes, AuditRecord } from './audit-record.js';

export class AuditQuery extends PageQuery {
  @TextField(256, { optional: true, description: 'A Patient id, an identity number or a `patientRef`.' })
  patient?: string;

  @TextField(256, { optional: true, description: 'An HSA-id, or the `sub` of a token.' })
  actor?: string;

  @TextField(256, { optional: true, description: 'The HSA-id of a care unit.' })
  careUnit?: string;

  @ChoiceField(auditActions, { optional: true })
  action?: string;

  @ChoiceField(auditOutcomes, { optional: true })
  outcome?: string;
}

export class AuditPage {
  @ApiProperty({ type: [AuditRecord], description: 'Newest first.' })
  items!: AuditRecord[];

  @NextCursor()
  nextCursor!: string | null;
}
