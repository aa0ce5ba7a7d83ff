import { Module } from '@nestjs/common';
import { AuditModule } from '../audit/audit.module.js';
import { RecordEvents, WorkRunner } from './unit-of-work.js';

@Module({
  imports: [AuditModule],
  providers: [RecordEvents, WorkRunner],
  exports: [RecordEvents, WorkRunner],
})
export class RecordModule {}
