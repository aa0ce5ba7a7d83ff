import { Module } from '@nestjs/common';
import { PatientsModule } from '../patients/patients.module.js';
import { VitalsModule } from '../vitals/vitals.module.js';
import { WardsModule } from '../wards/wards.module.js';
import { AssessmentsService } from './assessments.service.js';

@Module({
  imports: [PatientsModule, VitalsModule, WardsModule],
  providers: [AssessmentsService],
  exports: [AssessmentsService],
})
export class AssessmentsModule {}
