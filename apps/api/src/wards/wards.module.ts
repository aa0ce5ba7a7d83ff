import { Module } from '@nestjs/common';
import { AuditModule } from '../audit/audit.module.js';
import { DirectoryModule } from '../fhir/resources/directory/directory.module.js';
import { FhirModule } from '../fhir/fhir.module.js';
import { ObservationsModule } from '../fhir/resources/observations/observations.module.js';
import { ScoringModule } from '../scoring/scoring.module.js';
import { AssessmentController } from '../bedside/assessment.controller.js';
import { BedsideService } from '../bedside/bedside.service.js';
import { HistoryService } from './assessments/history.service.js';
import { Intake } from './assessments/intake.js';
import { BoardService } from './board/board.service.js';
import { WardController } from './board/ward.controller.js';
import { EscalationController } from './escalations/escalation.controller.js';
import { EscalationService } from './escalations/escalation.service.js';
import { EventFeed } from './events/event-feed.js';
import { Sequencer } from './events/sequencer.js';
import { PlanController } from './plans/plan.controller.js';
import { PlanService } from './plans/plan.service.js';
import { Stays } from './stays.js';
import { Timers } from './timers.js';
import { Watches } from './watches.js';

@Module({
  imports: [AuditModule, DirectoryModule, FhirModule, ObservationsModule, ScoringModule],
  controllers: [AssessmentController, PlanController, WardController, EscalationController],
  providers: [
    BedsideService,
    BoardService,
    EscalationService,
    EventFeed,
    HistoryService,
    Intake,
    PlanService,
    Sequencer,
    Stays,
    Timers,
    Watches,
  ],
})
export class WardsModule {}
