import { Controller, Get } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiProperty, ApiPropertyOptional, ApiTags } from '@nestjs/swagger';
import { Failure, unavailable } from '../failure.js';
import { ApiErrors } from '../http/error-reply.js';
import { Public } from '../http/public.js';
import { HealthService } from './health.service.js';
import { problemCodes } from './problem.js';
import type { ProblemCode } from './problem.js';

class Health {
  @ApiProperty({ enum: ['ok'], example: 'ok' })
  status!: 'ok';
}

class HealthProblem {
  @ApiProperty({ enum: problemCodes, example: 'cannot-send' })
  code!: ProblemCode;

  @ApiProperty({ example: 'An alert should have been delivered more than 30 seconds ago.' })
  message!: string;
}

class Readiness extends Health {
  @ApiPropertyOptional({ type: [HealthProblem], description: 'What is wrong, although it can record.' })
  problems?: HealthProblem[];
}

@ApiTags('Health')
@Controller('health')
export class HealthController {
  constructor(private readonly health: HealthService) {}

  @Get('live')
  @Public()
  @ApiOperation({ summary: 'Whether the process answers' })
  @ApiOkResponse({ type: Health, description: 'It does.' })
  live(): Health {
    return { status: 'ok' };
  }

  /** A 503 takes the replica out of its load balancer, and a pager that is down must not stop nurses from recording. */
  @Get('ready')
  @Public()
  @ApiOperation({ summary: 'Whether it can write to its database' })
  @ApiOkResponse({ type: Readiness, description: 'It can.' })
  @ApiErrors(503)
  async ready(): Promise<Readiness> {
    const obstacle = await this.health.obstacleToRecording();
    if (obstacle) throw new Failure(503, obstacle, unavailable().headers);
    const problems = this.health
      .problems()
      .filter(({ code }) => code !== 'cannot-record')
      .map(({ code, message }) => ({ code, message }));
    return problems.length > 0 ? { status: 'ok', problems } : { status: 'ok' };
  }
}
