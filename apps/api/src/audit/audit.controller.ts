import { Readable } from 'node:stream';
import { Body, Controller, Get, Headers, HttpCode, Post, Query, StreamableFile } from '@nestjs/common';
import {
  ApiExtraModels,
  ApiHeader,
  ApiOkResponse,
  ApiOperation,
  ApiTags,
  getSchemaPath,
} from '@nestjs/swagger';
import Negotiator from 'negotiator';
import type { Auditor } from '../auth/actor.js';
import { CurrentActor, Roles } from '../auth/roles.js';
import { ApiBodyErrors, ApiErrors } from '../platform/http/error-reply.js';
import { csvOf } from './audit-csv.js';
import { AuditPage, AuditQuery } from './audit.dto.js';
import { AuditService } from './audit.service.js';
import { Checkpoint } from './chain/checkpoint.js';
import { Verification } from './chain/verification.js';

@ApiTags('Audit')
@ApiExtraModels(AuditPage)
@Controller('api/v1/audit')
export class AuditController {
  constructor(private readonly audit: AuditService) {}

  @Get('events')
  @Roles('auditor')
  @ApiOperation({ summary: 'Search the log, or export it as CSV' })
  @ApiHeader({ name: 'Accept', required: false })
  @ApiOkResponse({
    description: 'A page; or with `Accept: text/csv`, every match.',
    content: {
      'application/json': { schema: { $ref: getSchemaPath(AuditPage) } },
      'text/csv': { schema: { type: 'string' }, example: 'id,time,action,outcome,actor,…' },
    },
  })
  @ApiErrors(400)
  async events(
    @CurrentActor() auditor: Auditor,
    @Query() query: AuditQuery,
    @Headers('Accept') accept?: string,
  ): Promise<AuditPage | StreamableFile> {
    const wanted = new Negotiator({ headers: { accept } }).mediaType([
      'application/json',
      'text/csv; charset=utf-8',
    ]);
    if (!wanted?.startsWith('text/csv')) return this.audit.search(auditor, query);

    const csv = Readable.from(csvOf(await this.audit.export(auditor, query)), { objectMode: false });
    return new StreamableFile(csv, { type: wanted, disposition: 'attachment; filename="audit.csv"' });
  }

  @Get('checkpoint')
  @Roles('auditor')
  @ApiOperation({ summary: 'The signed head of the chain, to save elsewhere' })
  @ApiOkResponse({ type: Checkpoint, description: 'It covers every record committed so far.' })
  checkpoint(@CurrentActor() auditor: Auditor): Promise<Checkpoint> {
    return this.audit.checkpoint(auditor);
  }

  @Get('verify')
  @Roles('auditor')
  @ApiOperation({ summary: 'Check that the log is whole' })
  @ApiOkResponse({ type: Verification, description: 'The result, also of a broken log.' })
  verify(@CurrentActor() auditor: Auditor): Promise<Verification> {
    return this.audit.verify(auditor);
  }

  @Post('verify')
  @HttpCode(200)
  @Roles('auditor')
  @ApiOperation({ summary: 'Check that the log is whole and still passes through a saved checkpoint' })
  @ApiOkResponse({ type: Verification, description: 'The result, also of a broken log.' })
  @ApiBodyErrors(422)
  verifyAgainst(@CurrentActor() auditor: Auditor, @Body() saved: Checkpoint): Promise<Verification> {
    return this.audit.verify(auditor, saved);
  }
}
