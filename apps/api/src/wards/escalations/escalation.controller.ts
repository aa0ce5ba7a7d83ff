import { Body, Controller, Get, HttpCode, Param, Post } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import type { Language } from '#scoring';
import type { Clinician } from '../../auth/actor.js';
import { CurrentActor, Roles } from '../../auth/roles.js';
import { ApiBodyErrors, ApiErrors } from '../../platform/http/error-reply.js';
import { ApiLanguage, PreferredLanguage } from '../../platform/http/language.js';
import { Escalation, EscalationWithSbar } from './escalation.dto.js';
import { AcknowledgeRequest, CloseRequest } from './escalation.request.js';
import { EscalationService } from './escalation.service.js';

@ApiTags('Escalations')
@Controller('api/v1/escalations/:id')
export class EscalationController {
  constructor(private readonly escalations: EscalationService) {}

  @Get()
  @Roles('clinician')
  @ApiOperation({ summary: 'Read an escalation' })
  @ApiLanguage()
  @ApiOkResponse({ type: EscalationWithSbar, description: 'With its steps and an SBAR summary.' })
  @ApiErrors(404)
  read(
    @CurrentActor() clinician: Clinician,
    @Param('id') id: string,
    @PreferredLanguage() language: Language,
  ): Promise<EscalationWithSbar> {
    return this.escalations.read(clinician, id, language);
  }

  @Post('acknowledge')
  @HttpCode(200)
  @Roles('clinician')
  @ApiOperation({ summary: 'Say that someone is dealing with it' })
  @ApiOkResponse({ type: Escalation, description: 'It no longer climbs, unless a worse set raises it.' })
  @ApiBodyErrors(404, 409)
  acknowledge(
    @CurrentActor() clinician: Clinician,
    @Param('id') id: string,
    @Body() request: AcknowledgeRequest,
  ): Promise<Escalation> {
    return this.escalations.acknowledge(clinician, id, request);
  }

  @Post('close')
  @HttpCode(200)
  @Roles('clinician')
  @ApiOperation({ summary: 'Close it, with an outcome' })
  @ApiOkResponse({ type: Escalation, description: 'It leaves the board.' })
  @ApiBodyErrors(404, 409)
  close(
    @CurrentActor() clinician: Clinician,
    @Param('id') id: string,
    @Body() request: CloseRequest,
  ): Promise<Escalation> {
    return this.escalations.close(clinician, id, request);
  }
}
