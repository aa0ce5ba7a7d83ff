import { Module } from '@nestjs/common';
import { DirectoryModule } from '../directory/directory.module.js';
import { Staff } from '../directory/staff.js';
import { FhirModule } from '../fhir/fhir.module.js';
import { Registry } from '../fhir/registry.js';
import { FhirRouter } from '../fhir/routes/router.js';
import { Sessions } from '../fhir/session.js';
import { Writer } from '../fhir/writing/writer.js';
import { encounter } from './encounter.js';
import { invalidateRoutes } from './invalidate.js';

@Module({ imports: [DirectoryModule, FhirModule] })
export class EncountersModule {
  constructor(registry: Registry, router: FhirRouter, sessions: Sessions, writer: Writer, staff: Staff) {
    registry.declare(encounter(staff));
    router.add(...invalidateRoutes(sessions, writer));
  }
}
