import { Module } from '@nestjs/common';
import { DirectoryModule } from '../directory/directory.module.js';
import { FhirModule } from '../../fhir.module.js';
import { Registry } from '../../registry.js';
import { Invalidation } from './invalidation.js';
import { News2Bundles } from './news2-bundles.js';
import { News2Service } from './news2.service.js';
import { observation } from './observation.js';
import { provenance } from './provenance.js';
import { SetRecorder } from './set-recorder.js';

@Module({
  imports: [DirectoryModule, FhirModule],
  providers: [Invalidation, News2Bundles, News2Service, SetRecorder],
  exports: [Invalidation, News2Service, SetRecorder],
})
export class ObservationsModule {
  constructor(registry: Registry, news2: News2Service, invalidation: Invalidation) {
    registry.declare(observation(news2));
    registry.declare(provenance(invalidation));
  }
}
