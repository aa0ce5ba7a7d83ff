import { Module } from '@nestjs/common';
import { PatientsModule } from '../../../patients/patients.module.js';
import { StaysService } from '../../../patients/stays.service.js';
import { RecordModule } from '../../../record/record.module.js';
import { StaffDirectory } from '../../../directory/staff-directory.js';
import { FhirModule } from '../../fhir.module.js';
import { Registry } from '../../registry.js';
import { FhirRouter } from '../../routes/router.js';
import { WorkRunner } from '../../../record/work-runner.js';
import { Writer } from '../../writing/writer.js';
import { encounter } from './encounter.js';
import { invalidateRoutes } from './invalidate.js';

@Module({ imports: [FhirModule, PatientsModule, RecordModule] })
export class EncountersModule {
  constructor(
    registry: Registry,
    router: FhirRouter,
    runner: WorkRunner,
    writer: Writer,
    staff: StaffDirectory,
    stays: StaysService,
  ) {
    registry.declare(encounter(staff, stays));
    router.add(...invalidateRoutes(runner, writer));
  }
}
