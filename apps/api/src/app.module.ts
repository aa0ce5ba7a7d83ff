import { Module } from '@nestjs/common';
import { AuditModule } from './audit/audit.module.js';
import { AuthModule } from './auth/auth.module.js';
import { ScoringModule } from './scoring/scoring.module.js';

@Module({ imports: [AuthModule, ScoringModule, AuditModule] })
export class AppModule {}
