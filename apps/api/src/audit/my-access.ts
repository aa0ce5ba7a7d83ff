import { Controller, Get, Injectable, Query } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiProperty, ApiPropertyOptional, ApiTags } from '@nestjs/swagger';
import type { PatientUser } from '../auth/actor.js';
import { CurrentActor, Roles } from '../auth/roles.js';
import { Database } from '../platform/database/database.js';
import { ApiErrors } from '../platform/http/error-reply.js';
import { NextCursor, pageOf, PageQuery, periodOf } from '../platform/http/paging.js';
import { Settings } from '../platform/settings.js';
import { AuditLog } from './audit-log.js';
import { auditActions } from './audit-record.js';
import type { AuditAction, AuditRecord } from './audit-record.js';
import { AuditRepository } from './audit.repository.js';
import { PatientFinder } from './patient-finder.js';

/** The law gives a patient the unit and the time. It does not name the member of staff, so neither does this. */
class Access {
  @ApiProperty({ format: 'uuid' })
  id!: string;

  @ApiProperty({ format: 'date-time' })
  time!: string;

  @ApiProperty({ type: String, enum: auditActions, example: 'read' })
  action!: AuditAction;

  @ApiProperty({ description: 'The kind of data.', example: 'Observation' })
  resource!: string;

  @ApiPropertyOptional({ example: 'clinician' })
  role?: string;

  @ApiPropertyOptional({ example: 'SE0000000000-1001' })
  careUnit?: string;

  @ApiProperty({ example: 'SE0000000000-0001' })
  careProvider!: string;

  @ApiPropertyOptional({ example: 'Vård och behandling' })
  purpose?: string;
}

class AccessPage {
  @ApiProperty({ type: [Access], description: 'Newest first.' })
  items!: Access[];

  @NextCursor()
  nextCursor!: string | null;
}

@Injectable()
export class MyAccess {
  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly log: AuditLog,
    private readonly patients: PatientFinder,
  ) {}

  async list(patient: PatientUser, query: PageQuery): Promise<AccessPage> {
    const own = await this.patients.find(patient.identityNumber);
    const filter = { ...periodOf(query, this.settings), before: query.cursor, outcome: 'success' };
    const repository = new AuditRepository(this.database);
    const { items, nextCursor } = await pageOf(query, async (most) => {
      const found = await Promise.all(
        own.map(({ careProvider, id }) =>
          repository.find({ ...filter, careProvider, patient: [id, patient.identityNumber] }, most),
        ),
      );
      return found.flat().sort((a, b) => (a.id < b.id ? 1 : -1));
    });

    const providers = own.length > 0 ? own.map(({ careProvider }) => careProvider) : [undefined];
    await Promise.all(
      providers.map((careProvider) =>
        this.log.record(patient, { action: 'audit-query', resource: 'audit/my-access', careProvider }),
      ),
    );
    return { items: items.map(accessOf), nextCursor };
  }
}

function accessOf({
  id,
  time,
  action,
  resource,
  role,
  careUnit,
  careProvider,
  purpose,
}: AuditRecord): Access {
  return { id, time, action, resource: resource.replace(/\/.*/, ''), role, careUnit, careProvider, purpose };
}

@ApiTags('Audit')
@Controller('api/v1/audit/my-access')
export class MyAccessController {
  constructor(private readonly access: MyAccess) {}

  @Get()
  @Roles('patient')
  @ApiOperation({ summary: 'When, from which care unit and why the caller’s record was used' })
  @ApiOkResponse({ type: AccessPage, description: 'From every care provider that keeps a record of them.' })
  @ApiErrors(400)
  list(@CurrentActor() patient: PatientUser, @Query() query: PageQuery): Promise<AccessPage> {
    return this.access.list(patient, query);
  }
}
