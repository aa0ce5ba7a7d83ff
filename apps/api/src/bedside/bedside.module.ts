import { Module } from '@nestjs/common';
import { AssessmentsModule } from '../assessments/assessments.module.js';
import { PatientsModule } from '../patients/patients.module.js';
import { RecordModule } from '../record/record.module.js';
import { ScoringModule } from '../scoring/scoring.module.js';
import { VitalsModule } from '../vitals/vitals.module.js';
import { WardsModule } from '../wards/wards.module.js';
import { AssessmentController } from './assessment.controller.js';
import { BedsideService } from './bedside.service.js';
import { ReadingsController } from './readings.controller.js';
import { ReceiptRepository } from './receipt.repository.js';
import { Receipts } from './receipts.js';

@Module({
  imports: [AssessmentsModule, PatientsModule, RecordModule, ScoringModule, VitalsModule, WardsModule],
  controllers: [AssessmentController, ReadingsController],
  providers: [BedsideService, ReceiptRepository, Receipts],
})
export class BedsideModule {}
