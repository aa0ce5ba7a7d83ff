import { Body, Controller, Get, Headers, HttpCode, Param, Post, Query } from '@nestjs/common';
import { ApiCreatedResponse, ApiHeader, ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import type { Language } from '#scoring';
import type { Clinician } from '../auth/actor.js';
import { CurrentActor, Roles } from '../auth/roles.js';
import { ApiBodyErrors, ApiErrors } from '../platform/http/error-reply.js';
import { ApiLanguage, PreferredLanguage } from '../platform/http/language.js';
import { PageQuery } from '../platform/http/paging.js';
import { Assessment, AssessmentPage, AssessmentResult } from './assessment.dto.js';
import { AssessmentRequest, CorrectRequest, InvalidateRequest } from './assessment.request.js';
import { BedsideService } from './bedside.service.js';

const ApiIdempotencyKey = (): MethodDecorator =>
  ApiHeader({
    name: 'Idempotency-Key',
    required: false,
    description: 'A repeat under the same key gets the first result.',
  });

@ApiTags('Assessments')
@Controller('api/v1')
export class AssessmentController {
  constructor(private readonly bedside: BedsideService) {}

  @Post('patients/:id/assessments')
  @Roles('clinician')
  @ApiOperation({ summary: 'Record a set of vital signs' })
  @ApiLanguage()
  @ApiIdempotencyKey()
  @ApiCreatedResponse({ type: AssessmentResult, description: 'Scored, stored, audited and on the board.' })
  @ApiBodyErrors(404, 409, 422)
  assess(
    @CurrentActor() clinician: Clinician,
    @Param('id') patientId: string,
    @Body() request: AssessmentRequest,
    @PreferredLanguage() language: Language,
    @Headers('Idempotency-Key') key?: string,
  ): Promise<AssessmentResult> {
    return this.bedside.assess(clinician, patientId, request, language, key);
  }

  @Get('patients/:id/assessments')
  @Roles('clinician')
  @ApiOperation({ summary: 'List a patient’s sets' })
  @ApiOkResponse({ type: AssessmentPage, description: 'Partial and struck-out sets included.' })
  @ApiErrors(400, 404)
  list(
    @CurrentActor() clinician: Clinician,
    @Param('id') patientId: string,
    @Query() query: PageQuery,
  ): Promise<AssessmentPage> {
    return this.bedside.list(clinician, patientId, query);
  }

  @Post('assessments/:id/correct')
  @Roles('clinician')
  @ApiOperation({ summary: 'Strike out a set, and record it again with the values that were wrong changed' })
  @ApiLanguage()
  @ApiIdempotencyKey()
  @ApiCreatedResponse({ type: AssessmentResult, description: 'The successor, at the same `measuredAt`.' })
  @ApiBodyErrors(404, 409, 422)
  correct(
    @CurrentActor() clinician: Clinician,
    @Param('id') id: string,
    @Body() request: CorrectRequest,
    @PreferredLanguage() language: Language,
    @Headers('Idempotency-Key') key?: string,
  ): Promise<AssessmentResult> {
    return this.bedside.correct(clinician, id, request, language, key);
  }

  @Post('assessments/:id/invalidate')
  @HttpCode(200)
  @Roles('clinician')
  @ApiOperation({ summary: 'Strike out a set, with its Observations' })
  @ApiOkResponse({ type: Assessment, description: 'The patient’s state falls back to the set before.' })
  @ApiBodyErrors(404, 409)
  invalidate(
    @CurrentActor() clinician: Clinician,
    @Param('id') id: string,
    @Body() { reason }: InvalidateRequest,
  ): Promise<Assessment> {
    return this.bedside.invalidate(clinician, id, reason);
  }
}
