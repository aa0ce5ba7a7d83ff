import { Module } from '@nestjs/common';
import { PatientsModule } from '../patients/patients.module.js';
import { ScoringModule } from '../scoring/scoring.module.js';
import { CorrectionsService } from './corrections.service.js';
import { ReadingRepository } from './readings/reading.repository.js';
import { ReadingsService } from './readings/readings.service.js';
import { SetRepository } from './set.repository.js';
import { VitalsService } from './vitals.service.js';

const providers = [CorrectionsService, ReadingRepository, ReadingsService, SetRepository, VitalsService];

@Module({ imports: [PatientsModule, ScoringModule], providers, exports: providers })
export class VitalsModule {}
