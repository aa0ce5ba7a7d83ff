import { Module } from '@nestjs/common';
import { PatientRepository } from './patient.repository.js';
import { PatientsService } from './patients.service.js';
import { StaysService } from './stays.service.js';

const providers = [PatientRepository, PatientsService, StaysService];

@Module({ providers, exports: providers })
export class PatientsModule {}
