import { Body, Controller, Get, HttpCode, Param, Post } from '@nestjs/common';
import { ApiCreatedResponse, ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import type { Actor, Clinician } from '../auth/actor.js';
import { CurrentActor, Roles } from '../auth/roles.js';
import { ApiBodyErrors, ApiErrors } from '../platform/http/error-reply.js';
import { Block, Blocks, Opening } from './privacy.dto.js';
import { AccessRequest, BlockRequest, LiftRequest } from './privacy.request.js';
import { PrivacyService } from './privacy.service.js';

@ApiTags('Privacy')
@Controller('api/v1/patients/:id')
export class PrivacyController {
  constructor(private readonly privacy: PrivacyService) {}

  @Post('blocks')
  @Roles('privacy-officer', 'integration')
  @ApiOperation({ summary: 'Block what one care unit recorded from the others' })
  @ApiCreatedResponse({ type: Block, description: 'It holds at once, also for what the unit records later.' })
  @ApiBodyErrors(404, 422)
  block(
    @CurrentActor() actor: Actor,
    @Param('id') id: string,
    @Body() request: BlockRequest,
  ): Promise<Block> {
    return this.privacy.block(actor, id, request);
  }

  @Get('blocks')
  @Roles('privacy-officer', 'clinician', 'integration', 'patient')
  @ApiOperation({ summary: 'See which care units have blocked data' })
  @ApiOkResponse({ type: Blocks, description: 'With their history.' })
  @ApiErrors(404)
  list(@CurrentActor() actor: Actor, @Param('id') id: string): Promise<Blocks> {
    return this.privacy.list(actor, id);
  }

  @Post('blocks/:blockId/lift')
  @HttpCode(200)
  @Roles('privacy-officer', 'integration')
  @ApiOperation({ summary: 'End a block for good' })
  @ApiOkResponse({ type: Block, description: 'It stays in the history.' })
  @ApiBodyErrors(404, 409)
  lift(
    @CurrentActor() actor: Actor,
    @Param('id') id: string,
    @Param('blockId') blockId: string,
    @Body() { reason }: LiftRequest,
  ): Promise<Block> {
    return this.privacy.lift(actor, id, blockId, reason);
  }

  @Post('access')
  @Roles('clinician')
  @ApiOperation({ summary: 'Make an active choice, or open blocks with consent or in an emergency' })
  @ApiCreatedResponse({
    type: Opening,
    description: 'It holds at once, for this clinician, for eight hours.',
  })
  @ApiBodyErrors(404, 422)
  open(
    @CurrentActor() clinician: Clinician,
    @Param('id') id: string,
    @Body() request: AccessRequest,
  ): Promise<Opening> {
    return this.privacy.open(clinician, id, request);
  }
}
