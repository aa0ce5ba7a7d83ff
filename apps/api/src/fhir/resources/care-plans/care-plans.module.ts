import { Module } from '@nestjs/common';
import { FhirModule } from '../../fhir.module.js';
import { Registry } from '../../registry.js';
import { carePlan, questionnaireResponse } from './declarations.js';

@Module({ imports: [FhirModule] })
export class CarePlansModule {
  constructor(registry: Registry) {
    registry.declare(questionnaireResponse);
    registry.declare(carePlan);
  }
}
