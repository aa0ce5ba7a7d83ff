import { Controller, Get, HttpCode, Param, Post, Query } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import type { Integration } from '../../auth/actor.js';
import { CurrentActor, Roles } from '../../auth/roles.js';
import { ApiBodyErrors, ApiErrors } from '../../platform/http/error-reply.js';
import { PageQuery } from '../../platform/http/paging.js';
import { RefusedMessages, Replayed } from './refused.dto.js';
import { RefusedService } from './refused.service.js';

@ApiTags('HL7 v2')
@Controller('api/v1/hl7/refused')
export class RefusedController {
  constructor(private readonly refused: RefusedService) {}

  @Get()
  @Roles('integration')
  @ApiOperation({ summary: 'List the HL7 v2 messages that were refused in the last 30 days' })
  @ApiOkResponse({ type: RefusedMessages, description: 'Oldest first.' })
  @ApiErrors(400)
  list(@CurrentActor() actor: Integration, @Query() query: PageQuery): Promise<RefusedMessages> {
    return this.refused.list(actor, query);
  }

  @Post(':id/replay')
  @HttpCode(200)
  @Roles('integration')
  @ApiOperation({ summary: 'Handle a refused message again' })
  @ApiOkResponse({ type: Replayed, description: 'It was taken, and has left the list.' })
  @ApiBodyErrors(404, 409, 422)
  replay(@CurrentActor() actor: Integration, @Param('id') id: string): Promise<Replayed> {
    return this.refused.replay(actor, id);
  }
}
