import { Body, Controller, Get, Param, Put } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import type { Clinician } from '../../auth/actor.js';
import { CurrentActor, Roles } from '../../auth/roles.js';
import { ApiBodyErrors, ApiErrors } from '../../platform/http/error-reply.js';
import { MonitoringPlan } from './plan.dto.js';
import { PlanRequest } from './plan.request.js';
import { PlanService } from './plan.service.js';

@ApiTags('Monitoring plans')
@Controller('api/v1/patients/:id/monitoring-plan')
export class PlanController {
  constructor(private readonly plans: PlanService) {}

  @Get()
  @Roles('clinician')
  @ApiOperation({ summary: 'Read the plan in force, and its history' })
  @ApiOkResponse({ type: MonitoringPlan, description: 'The defaults, where none is set.' })
  @ApiErrors(404)
  read(@CurrentActor() clinician: Clinician, @Param('id') patientId: string): Promise<MonitoringPlan> {
    return this.plans.read(clinician, patientId);
  }

  @Put()
  @Roles('clinician')
  @ApiOperation({ summary: 'Replace the plan' })
  @ApiOkResponse({ type: MonitoringPlan, description: 'It holds until it is replaced or the stay ends.' })
  @ApiBodyErrors(404, 422)
  set(
    @CurrentActor() clinician: Clinician,
    @Param('id') patientId: string,
    @Body() request: PlanRequest,
  ): Promise<MonitoringPlan> {
    return this.plans.set(clinician, patientId, request);
  }
}
