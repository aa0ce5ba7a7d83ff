import { Module } from '@nestjs/common';
import { DirectoryModule } from '../directory/directory.module.js';
import { Staff } from '../directory/staff.js';
import { FhirModule } from '../../fhir.module.js';
import { Registry } from '../../registry.js';
import { FhirRouter } from '../../routes/router.js';
import { WorkRunner } from '../../../record/unit-of-work.js';
import { Writer } from '../../writing/writer.js';
import { encounter } from './encounter.js';
import { invalidateRoutes } from './invalidate.js';

@Module({ imports: [DirectoryModule, FhirModule] })
export class EncountersModule {
  constructor(registry: Registry, router: FhirRouter, runner: WorkRunner, writer: Writer, staff: Staff) {
    registry.declare(encounter(staff));
    router.add(...invalidateRoutes(runner, writer));
  }
}
