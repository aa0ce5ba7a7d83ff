import { Module } from '@nestjs/common';
import { AlertsModule } from './alerts/alerts.module.js';
import { AuditModule } from './audit/audit.module.js';
import { AuthModule } from './auth/auth.module.js';
import { BedsideModule } from './bedside/bedside.module.js';
import { CarePlansModule } from './fhir/resources/care-plans/care-plans.module.js';
import { DirectoryModule } from './fhir/resources/directory/directory.module.js';
import { EncountersModule } from './fhir/resources/encounters/encounters.module.js';
import { MedicationsModule } from './fhir/resources/medications/medications.module.js';
import { ObservationsModule } from './fhir/resources/observations/observations.module.js';
import { FhirPatientsModule } from './fhir/resources/patients/patients.module.js';
import { OruModule } from './hl7/oru/oru.module.js';
import { AdtModule } from './hl7/adt/adt.module.js';
import { PrivacyModule } from './privacy/privacy.module.js';
import { ScoringModule } from './scoring/scoring.module.js';
import { WardsModule } from './wards/wards.module.js';

@Module({
  imports: [
    AuthModule,
    ScoringModule,
    AuditModule,
    DirectoryModule,
    FhirPatientsModule,
    EncountersModule,
    ObservationsModule,
    CarePlansModule,
    MedicationsModule,
    BedsideModule,
    WardsModule,
    AlertsModule,
    PrivacyModule,
    OruModule,
    AdtModule,
  ],
})
export class AppModule {}
