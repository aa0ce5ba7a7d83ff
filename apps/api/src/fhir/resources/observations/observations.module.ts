import { Module } from '@nestjs/common';
import { AssessmentsModule } from '../../../assessments/assessments.module.js';
import { StaffDirectory } from '../../../directory/staff-directory.js';
import { PatientsModule } from '../../../patients/patients.module.js';
import { RecordModule } from '../../../record/record.module.js';
import { RuleBook } from '../../../scoring/rule-book.js';
import { ScoringModule } from '../../../scoring/scoring.module.js';
import { VitalsModule } from '../../../vitals/vitals.module.js';
import { FhirModule } from '../../fhir.module.js';
import { Registry } from '../../registry.js';
import { IncomingSets } from './incoming-sets.js';
import { Invalidation } from './invalidation.js';
import { LooseSets } from './loose-sets.js';
import { News2Bundles } from './news2-bundles.js';
import { observation } from './observation.js';
import { provenance } from './provenance.js';
import { ReceivedBundleRepository } from './received-bundle.repository.js';
import { SetObservations } from './set-observations.js';

@Module({
  imports: [AssessmentsModule, FhirModule, PatientsModule, RecordModule, ScoringModule, VitalsModule],
  providers: [IncomingSets, Invalidation, LooseSets, News2Bundles, ReceivedBundleRepository, SetObservations],
})
export class ObservationsModule {
  constructor(
    registry: Registry,
    sets: IncomingSets,
    invalidation: Invalidation,
    staff: StaffDirectory,
    rules: RuleBook,
  ) {
    registry.declare(observation(sets, staff, rules.ruleSets));
    registry.declare(provenance(invalidation));
  }
}
