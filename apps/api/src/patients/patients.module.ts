import { Module } from '@nestjs/common';
import { MergeRepository } from './merging/merge.repository.js';
import { MergeService } from './merging/merge.service.js';
import { PatientRepository } from './patient.repository.js';
import { PatientsService } from './patients.service.js';
import { StaysService } from './stays.service.js';

const providers = [MergeRepository, MergeService, PatientRepository, PatientsService, StaysService];

@Module({ providers, exports: providers })
export class PatientsModule {}
