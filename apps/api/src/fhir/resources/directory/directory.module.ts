import { Global, Module } from '@nestjs/common';
import { StaffDirectory } from '../../../directory/staff-directory.js';
import { PatientsModule } from '../../../patients/patients.module.js';
import { StaysService } from '../../../patients/stays.service.js';
import { RecordModule } from '../../../record/record.module.js';
import { FhirModule } from '../../fhir.module.js';
import { Registry } from '../../registry.js';
import { FhirRouter } from '../../routes/router.js';
import { location, organization, practitioner, practitionerRole } from './declarations.js';
import { followLocations } from './follow-locations.js';
import { Staff } from './staff.js';

/** Global, so that the modules beneath this door get a StaffDirectory without importing it. */
@Global()
@Module({
  imports: [FhirModule, PatientsModule, RecordModule],
  providers: [{ provide: StaffDirectory, useClass: Staff }],
  exports: [StaffDirectory],
})
export class DirectoryModule {
  constructor(registry: Registry, router: FhirRouter, staff: StaffDirectory, stays: StaysService) {
    registry.declare(organization);
    registry.declare(practitioner);
    registry.declare(practitionerRole);
    registry.declare({ ...location, stored: (written, work) => followLocations(written, stays, work) });
    router.beforeEachRoute(async (actor) => actor.role === 'clinician' && staff.assignmentOf(actor));
  }
}
