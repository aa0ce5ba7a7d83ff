import { Module } from '@nestjs/common';
import { Database } from '../platform/database/database.js';
import { Settings } from '../platform/settings.js';
import { AuditLog } from './audit-log.js';
import { AuditController } from './audit.controller.js';
import { AuditService } from './audit.service.js';
import { AuditKeys } from './chain/audit-keys.js';
import { Sealer } from './chain/sealer.js';
import { Verifier } from './chain/verifier.js';
import { MyAccess, MyAccessController } from './my-access.js';
import { PatientFinder } from './patient-finder.js';
import { Refusals } from './refusals.js';

@Module({
  controllers: [AuditController, MyAccessController],
  providers: [
    {
      provide: AuditKeys,
      inject: [Settings, Database],
      useFactory: (settings: Settings, database: Database) =>
        AuditKeys.forWriting(settings.auditKeyFile, database),
    },
    AuditLog,
    AuditService,
    MyAccess,
    PatientFinder,
    Refusals,
    Sealer,
    Verifier,
  ],
  exports: [AuditLog, AuditService, PatientFinder],
})
export class AuditModule {}
