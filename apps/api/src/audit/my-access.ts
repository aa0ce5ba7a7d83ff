import { Controller, Get, Injectable, Query } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiProperty, ApiPropertyOptional, ApiTags } from '@nestjs/swagger';
import type { PatientUser } from '../auth/actor.js';
import { CurrentActor, Roles } from '../auth/roles.js';
import { Database } from '../platform/database/database.js';
import { ApiErrors } from '../platform/http/error-reply.js';
import { NextCursor, pageOf, PageQuery, periodOf } from '../platform/http/paging.js';
import { Settings } from '../platform/settings.js';
import { AuditLog } from './audit-log.js';
import { auditActions, openingKinds } from './audit-record.js';
import type { AuditAction, AuditRecord, OpeningKind } from './audit-record.js';
import { AuditRepository } from './audit.repository.js';
import { PatientFinder } from './patient-finder.js';
import { PeopleRepository } from './people/people.repository.js';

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

  @ApiPropertyOptional({ type: String, enum: openingKinds, description: 'The kind of an `open-record`.' })
  opening?: OpeningKind;

  @ApiPropertyOptional({ description: 'Set when it was read from a care unit that it does not belong to.' })
  otherUnit?: boolean;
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
    const ids = own.map(({ id }) => id);
    const aliases = await new PeopleRepository(this.database).aliasesOf(ids);
    const names = [...new Set([...ids, ...aliases, patient.identityNumber])];
    const providers = [...new Set(own.map(({ careProvider }) => careProvider))];
    const { items, nextCursor } = await pageOf(query, async (most) => {
      const found = await Promise.all(
        providers.map((careProvider) => repository.find({ ...filter, careProvider, patient: names }, most)),
      );
      return found.flat().sort((a, b) => (a.id < b.id ? 1 : -1));
    });

    await Promise.all(
      (providers.length > 0 ? providers : [undefined]).map((careProvider) =>
        this.log.record(patient, { action: 'audit-query', resource: 'audit/my-access', careProvider }),
      ),
    );
    return { items: items.map(accessOf), nextCursor };
  }
}

function accessOf(record: AuditRecord): Access {
  const { id, time, action, role, careUnit, careProvider, purpose, opening, otherUnit } = record;
  const resource = record.resource.replace(/\/.*/, '');
  return { id, time, action, resource, role, careUnit, careProvider, purpose, opening, otherUnit };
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
