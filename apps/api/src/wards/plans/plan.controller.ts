import { Body, Controller, Get, Headers, Param, Put, Res } from '@nestjs/common';
import { ApiHeader, ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import type { Clinician } from '../../auth/actor.js';
import { CurrentActor, Roles } from '../../auth/roles.js';
import { ApiBodyErrors, ApiErrors } from '../../platform/http/error-reply.js';
import { MonitoringPlan } from './plan.dto.js';
import { PlanRequest } from './plan.request.js';
import { PlanService } from './plan.service.js';
import type { TaggedPlan } from './plan.service.js';

const headers = { ETag: { description: 'To send as `If-Match` with a change.', schema: { type: 'string' } } };

@ApiTags('Monitoring plans')
@Controller('api/v1/patients/:id/monitoring-plan')
export class PlanController {
  constructor(private readonly plans: PlanService) {}

  @Get()
  @Roles('clinician')
  @ApiOperation({ summary: 'Read the plan in force, and its history' })
  @ApiOkResponse({ type: MonitoringPlan, headers, description: 'The defaults, where none is set.' })
  @ApiErrors(404)
  async read(
    @CurrentActor() clinician: Clinician,
    @Param('id') patientId: string,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<MonitoringPlan> {
    return tagged(reply, await this.plans.read(clinician, patientId));
  }

  @Put()
  @Roles('clinician')
  @ApiOperation({ summary: 'Replace the plan' })
  @ApiOkResponse({
    type: MonitoringPlan,
    headers,
    description: 'It holds until it is replaced, or a move or a discharge ends it.',
  })
  @ApiHeader({ name: 'If-Match', required: false, description: 'The ETag of the plan that the user saw.' })
  @ApiBodyErrors(404, 412, 422)
  async set(
    @CurrentActor() clinician: Clinician,
    @Param('id') patientId: string,
    @Body() request: PlanRequest,
    @Res({ passthrough: true }) reply: FastifyReply,
    @Headers('If-Match') ifMatch?: string,
  ): Promise<MonitoringPlan> {
    return tagged(reply, await this.plans.set(clinician, patientId, request, ifMatch));
  }
}

function tagged(reply: FastifyReply, { plan, etag }: TaggedPlan): MonitoringPlan {
  void reply.header('etag', etag);
  return plan;
}
