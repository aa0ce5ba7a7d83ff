import { Module } from '@nestjs/common';
import { FhirModule } from '../../fhir/fhir.module.js';
import { PatientsModule } from '../../patients/patients.module.js';
import { Hl7Module } from '../hl7.module.js';
import { Admissions } from './admissions.js';
import { AdtHandler } from './adt.handler.js';
import { Beds } from './beds.js';
import { EventTimeRepository } from './event-time.repository.js';
import { People } from './people.js';

@Module({
  imports: [FhirModule, Hl7Module, PatientsModule],
  providers: [Admissions, AdtHandler, Beds, EventTimeRepository, People],
})
export class AdtModule {}
