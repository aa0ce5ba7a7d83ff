import { Body, Controller, Get, Param, Post } from '@nestjs/common';
import { ApiCreatedResponse, ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import type { Clinician, Integration } from '../auth/actor.js';
import { CurrentActor, Roles } from '../auth/roles.js';
import { ApiBodyErrors, ApiErrors } from '../platform/http/error-reply.js';
import { WorkRunner } from '../record/work-runner.js';
import { ReadingsService } from '../vitals/readings/readings.service.js';
import { newReadingsIn, Readings, ReadingsRequest } from './readings.dto.js';

@ApiTags('Readings')
@Controller('api/v1/patients/:id/readings')
export class ReadingsController {
  constructor(
    private readonly runner: WorkRunner,
    private readonly readings: ReadingsService,
  ) {}

  @Get()
  @Roles('clinician')
  @ApiOperation({ summary: 'What the patient’s monitors say' })
  @ApiOkResponse({ type: Readings, description: 'The latest of each type from the last 15 minutes.' })
  @ApiErrors(404)
  list(@CurrentActor() clinician: Clinician, @Param('id') patientId: string): Promise<Readings> {
    return this.runner.write(clinician, { action: 'search', resource: 'readings' }, (work) =>
      this.readings.offer(work, patientId),
    );
  }

  @Post()
  @Roles('integration')
  @ApiOperation({ summary: 'Report what a monitor says, for a nurse to confirm' })
  @ApiCreatedResponse({ type: Readings, description: 'Those that were newer than what Vaka had.' })
  @ApiBodyErrors(404, 422)
  add(
    @CurrentActor() integration: Integration,
    @Param('id') patientId: string,
    @Body() request: ReadingsRequest,
  ): Promise<Readings> {
    return this.runner.write(integration, { action: 'create', resource: 'readings' }, async (work) => ({
      items: await this.readings.receive(work, patientId, newReadingsIn(request)),
      withheld: false,
    }));
  }
}
