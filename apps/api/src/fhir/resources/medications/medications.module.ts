import { Module } from '@nestjs/common';
import { FhirModule } from '../../fhir.module.js';
import { Registry } from '../../registry.js';
import { Bundles } from '../../routes/bundles.js';
import { dispensingBundle } from './dispensing-bundle.js';
import { medicationDispense } from './medication-dispense.js';
import { medicationRequest } from './medication-request.js';
import { medication } from './medication.js';

@Module({ imports: [FhirModule] })
export class MedicationsModule {
  constructor(registry: Registry, bundles: Bundles) {
    registry.declare(medication);
    registry.declare(medicationRequest);
    registry.declare(medicationDispense);
    bundles.accept(dispensingBundle(bundles));
  }
}
