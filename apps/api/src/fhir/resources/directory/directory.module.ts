import { Module } from '@nestjs/common';
import { FhirModule } from '../../fhir.module.js';
import { Registry } from '../../registry.js';
import { FhirRouter } from '../../routes/router.js';
import { location, organization, practitioner, practitionerRole } from './declarations.js';
import { Staff } from './staff.js';

@Module({ imports: [FhirModule], providers: [Staff], exports: [Staff] })
export class DirectoryModule {
  constructor(registry: Registry, router: FhirRouter, staff: Staff) {
    registry.declare(organization);
    registry.declare(practitioner);
    registry.declare(practitionerRole);
    registry.declare(location);
    router.beforeEachRoute(async (actor) => actor.role === 'clinician' && staff.assignmentOf(actor));
  }
}
