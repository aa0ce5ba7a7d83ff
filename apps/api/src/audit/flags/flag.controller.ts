import { Controller, Get, Query } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import type { Auditor } from '../../auth/actor.js';
import { CurrentActor, Roles } from '../../auth/roles.js';
import { ApiErrors } from '../../platform/http/error-reply.js';
import { FlagPage, FlagQuery } from './flag.dto.js';
import { FlagService } from './flag.service.js';

@ApiTags('Audit')
@Controller('api/v1/audit/flags')
export class FlagController {
  constructor(private readonly flags: FlagService) {}

  @Get()
  @Roles('auditor')
  @ApiOperation({ summary: 'Uses of patients’ records that deserve a closer look' })
  @ApiOkResponse({ type: FlagPage, description: 'One item for each flag, user and patient.' })
  @ApiErrors(400, 422)
  list(@CurrentActor() auditor: Auditor, @Query() query: FlagQuery): Promise<FlagPage> {
    return this.flags.list(auditor, query);
  }
}
