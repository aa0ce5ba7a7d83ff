import { Controller, Get, Param } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import type { Auditor } from '../auth/actor.js';
import { CurrentActor, Roles } from '../auth/roles.js';
import { ApiErrors } from '../platform/http/error-reply.js';
import { ReplayedCalculation } from './calculation.dto.js';
import { ReplayService } from './replay.service.js';

@ApiTags('Audit')
@Controller('api/v1/audit/calculations')
export class ReplayController {
  constructor(private readonly replays: ReplayService) {}

  @Get(':calculationId')
  @Roles('auditor')
  @ApiOperation({ summary: 'Read a calculation and score it again' })
  @ApiOkResponse({ type: ReplayedCalculation, description: 'Replayed under its own rules version.' })
  @ApiErrors(404)
  replay(@CurrentActor() auditor: Auditor, @Param('calculationId') id: string): Promise<ReplayedCalculation> {
    return this.replays.replay(auditor, id);
  }
}
