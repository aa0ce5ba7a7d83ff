import { Module } from '@nestjs/common';
import { AuditModule } from '../audit/audit.module.js';
import { Settings } from '../platform/settings.js';
import { RecordModule } from '../record/record.module.js';
import { Hl7Handlers } from './handlers.js';
import { Intake } from './intake.js';
import { Hl7Listener } from './listener/listener.js';
import { Lookup } from './lookup.js';
import { LookupRepository } from './lookup.repository.js';
import { Hl7ReceiptRepository } from './receipt.repository.js';
import { RefusedController } from './refused/refused.controller.js';
import { RefusedRepository } from './refused/refused.repository.js';
import { RefusedService } from './refused/refused.service.js';
import { Hl7Retention } from './retention.js';
import { Senders } from './senders.js';

/** The listener. A module for each type of message imports this one, and adds its handler. */
@Module({
  imports: [AuditModule, RecordModule],
  controllers: [RefusedController],
  providers: [
    Hl7Handlers,
    Hl7Listener,
    Hl7ReceiptRepository,
    Hl7Retention,
    Intake,
    Lookup,
    LookupRepository,
    RefusedRepository,
    RefusedService,
    { provide: Senders, inject: [Settings], useFactory: (settings: Settings) => new Senders(settings) },
  ],
  exports: [Hl7Handlers, Lookup, LookupRepository],
})
export class Hl7Module {}
