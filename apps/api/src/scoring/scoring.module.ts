import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { AuditModule } from '../audit/audit.module.js';
import { ReplayController } from './replay.controller.js';
import { ReplayService } from './replay.service.js';
import { RuleBook } from './rule-book.js';
import { RuleSetVersion } from './rule-set-version.entity.js';
import { ScoringController } from './scoring.controller.js';
import { ScoringService } from './scoring.service.js';

@Module({
  imports: [AuditModule, TypeOrmModule.forFeature([RuleSetVersion])],
  controllers: [ScoringController, ReplayController],
  providers: [RuleBook, ScoringService, ReplayService],
  exports: [RuleBook],
})
export class ScoringModule {}
