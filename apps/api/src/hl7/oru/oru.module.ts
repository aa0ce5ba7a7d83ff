import { Module } from '@nestjs/common';
import { AssessmentsModule } from '../../assessments/assessments.module.js';
import { PatientsModule } from '../../patients/patients.module.js';
import { RecordModule } from '../../record/record.module.js';
import { ScoringModule } from '../../scoring/scoring.module.js';
import { VitalsModule } from '../../vitals/vitals.module.js';
import { Hl7Module } from '../hl7.module.js';
import { OruHandler } from './oru.handler.js';
import { SpotChecks } from './spot-checks.js';
import { Subject } from './subject.js';

@Module({
  imports: [AssessmentsModule, Hl7Module, PatientsModule, RecordModule, ScoringModule, VitalsModule],
  providers: [OruHandler, SpotChecks, Subject],
})
export class OruModule {}
