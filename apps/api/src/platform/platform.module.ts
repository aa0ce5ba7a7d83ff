import { Module } from '@nestjs/common';
import type { DynamicModule, Type } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { ClockSync } from './clock-sync.js';
import { poolOptions } from './database/connect.js';
import { Clock, clockInUse } from './clock.js';
import { Database } from './database/database.js';
import { HealthController } from './health/health.controller.js';
import { HealthService } from './health/health.service.js';
import { Probes } from './health/probes.js';
import { FailureFilter } from './http/failure-filter.js';
import { RequestValidation } from './http/request-validation.js';
import { Jobs } from './jobs.js';
import { Metrics } from './metrics.js';
import { Settings } from './settings.js';

@Module({})
export class PlatformModule {
  static using(settings: Settings, databaseUrl: string, entities: Type[]): DynamicModule {
    const providers = [
      { provide: Settings, useValue: settings },
      { provide: Clock, useFactory: clockInUse },
      ClockSync,
      Database,
      FailureFilter,
      HealthService,
      Jobs,
      Metrics,
      Probes,
      RequestValidation,
    ];
    return {
      module: PlatformModule,
      global: true,
      imports: [TypeOrmModule.forRoot({ ...poolOptions(databaseUrl, settings), entities })],
      controllers: [HealthController],
      providers,
      exports: providers,
    };
  }
}
