import { Body, Controller, Get, HttpCode, Param, Post } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiParam, ApiTags } from '@nestjs/swagger';
import type { Language } from '#scoring';
import type { Clinician } from '../auth/actor.js';
import { CurrentActor, Roles } from '../auth/roles.js';
import { notFound } from '../platform/failure.js';
import { ApiBodyErrors, ApiErrors } from '../platform/http/error-reply.js';
import { ApiLanguage, PreferredLanguage } from '../platform/http/language.js';
import { CalculateRequest, CalculationReply } from './calculation.dto.js';
import { RuleBook } from './rule-book.js';
import { RuleSetReply } from './rule-set.dto.js';
import { ScoringService } from './scoring.service.js';

@ApiTags('Scoring')
@Controller('api/v1/news')
export class ScoringController {
  constructor(
    private readonly scoring: ScoringService,
    private readonly rules: RuleBook,
  ) {}

  @Post('calculate')
  @HttpCode(200)
  @Roles('clinician')
  @ApiOperation({ summary: 'Score one set of vital signs' })
  @ApiLanguage()
  @ApiOkResponse({ type: CalculationReply, description: 'The score, with its audit record committed.' })
  @ApiBodyErrors(422)
  calculate(
    @CurrentActor() clinician: Clinician,
    @Body() request: CalculateRequest,
    @PreferredLanguage() language: Language,
  ): Promise<CalculationReply> {
    return this.scoring.calculate(clinician, request, language);
  }

  @Get('rule-sets')
  @Roles('clinician', 'auditor', 'integration')
  @ApiOperation({ summary: 'List the rule sets' })
  @ApiOkResponse({ type: [RuleSetReply], description: 'Each with its bands.' })
  ruleSets(): RuleSetReply[] {
    return this.rules.ruleSets;
  }

  @Get('rule-sets/:id')
  @Roles('clinician', 'auditor', 'integration')
  @ApiOperation({ summary: 'Read one rule set' })
  @ApiParam({ name: 'id', example: 'news2' })
  @ApiOkResponse({ type: RuleSetReply, description: 'With its bands.' })
  @ApiErrors(404)
  ruleSet(@Param('id') id: string): RuleSetReply {
    const ruleSet = this.rules.find(id);
    if (!ruleSet) throw notFound(`There is no such rule set: ${this.rules.unknownRuleSet().message}.`);
    return ruleSet;
  }
}
