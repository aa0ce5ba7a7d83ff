import { Module } from '@nestjs/common';
import { Settings } from '../platform/settings.js';
import { RecordModule } from '../record/record.module.js';
import { WardsModule } from '../wards/wards.module.js';
import { AlertComposer } from './alert-composer.js';
import { AlertTimers } from './alert-timers.js';
import { AlertRepository } from './alert.repository.js';
import { AlertsListener } from './alerts.listener.js';
import { Audience } from './audience.js';
import { BacklogMonitor } from './backlog-monitor.js';
import { CallRepository } from './call.repository.js';
import { CallsService } from './calls.service.js';
import { NewsService } from './news.service.js';
import { alertRoutes, Outbox } from './outbox.js';
import { OutboxRepository } from './outbox.repository.js';
import { RemindersService } from './reminders.service.js';
import { loadAlertRoutes } from './routes-file.js';

@Module({
  imports: [RecordModule, WardsModule],
  providers: [
    { provide: alertRoutes, inject: [Settings], useFactory: loadAlertRoutes },
    AlertComposer,
    AlertRepository,
    AlertsListener,
    AlertTimers,
    Audience,
    BacklogMonitor,
    CallRepository,
    CallsService,
    NewsService,
    Outbox,
    OutboxRepository,
    RemindersService,
  ],
})
export class AlertsModule {}
