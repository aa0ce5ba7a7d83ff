import { Module } from '@nestjs/common';
import { personalIdentifiersFor } from '#fhir-mapping';
import { AuditModule } from '../../../audit/audit.module.js';
import { PatientFinder } from '../../../audit/patient-finder.js';
import { PatientsModule } from '../../../patients/patients.module.js';
import { PatientsService } from '../../../patients/patients.service.js';
import { FhirModule } from '../../fhir.module.js';
import { Registry } from '../../registry.js';
import { identifierTerms } from '../../search/parameters.js';
import { holdersInAnyProvider } from '../../../record/store/resource-reader.js';
import { keyOf } from '../../../record/store/terms.js';
import { Database } from '../../../platform/database/database.js';
import { Settings } from '../../../platform/settings.js';
import { yearOf } from '../../../platform/time.js';
import { RecordModule } from '../../../record/record.module.js';
import { MergeOperations } from './merge-operations.js';
import { MergedPatients } from './merged-patients.js';
import { patient } from './patient.js';

@Module({
  imports: [AuditModule, FhirModule, PatientsModule, RecordModule],
  providers: [MergedPatients, MergeOperations],
})
export class FhirPatientsModule {
  constructor(
    registry: Registry,
    finder: PatientFinder,
    database: Database,
    patients: PatientsService,
    settings: Settings,
  ) {
    registry.declare(patient(patients, settings.env.TIME_ZONE, settings.env.RESERVE_NUMBER_SYSTEMS));
    finder.register((identityNumber) => {
      const terms = identifierTerms(personalIdentifiersFor(identityNumber, yearOf()), yearOf());
      const keys = terms.map((term) => keyOf('Patient', term));
      return database.withConnection((connection) => holdersInAnyProvider(connection, keys));
    });
  }
}
