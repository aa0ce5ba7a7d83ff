import { Module } from '@nestjs/common';
import { AuditModule } from '../audit/audit.module.js';
import { RecordEvents } from './unit-of-work.js';
import { WorkRunner } from './work-runner.js';

@Module({
  imports: [AuditModule],
  providers: [RecordEvents, WorkRunner],
  exports: [RecordEvents, WorkRunner],
})
export class RecordModule {}
