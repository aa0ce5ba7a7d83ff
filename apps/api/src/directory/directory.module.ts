import { Module } from '@nestjs/common';
import { FhirModule } from '../fhir/fhir.module.js';
import { Registry } from '../fhir/registry.js';
import { FhirRouter } from '../fhir/routes/router.js';
import { location, organization, practitioner, practitionerRole } from './declarations.js';
import { Staff } from './staff.js';

@Module({ imports: [FhirModule], providers: [Staff], exports: [Staff] })
export class DirectoryModule {
  constructor(registry: Registry, router: FhirRouter, staff: Staff) {
    registry.declare(organization);
    registry.declare(practitioner);
    registry.declare(practitionerRole);
    registry.declare(location);
    router.onAdmission(async (actor) => actor.role === 'clinician' && staff.assignmentOf(actor));
  }
}
