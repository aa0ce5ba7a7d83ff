import { Module } from '@nestjs/common';
import { AuditModule } from '../audit/audit.module.js';
import { PatientsModule } from '../patients/patients.module.js';
import { RecordModule } from '../record/record.module.js';
import { ScoringModule } from '../scoring/scoring.module.js';
import { VitalsModule } from '../vitals/vitals.module.js';
import { BedsService } from './board/beds.service.js';
import { BoardService } from './board/board.service.js';
import { HandoverService } from './board/handover.service.js';
import { QualityRepository } from './board/quality.repository.js';
import { ShiftController } from './board/shift.controller.js';
import { WardController } from './board/ward.controller.js';
import { ClosedEscalationsService } from './escalations/closed-escalations.service.js';
import { EscalationController } from './escalations/escalation.controller.js';
import { EscalationRecorder } from './escalations/escalation.recorder.js';
import { EscalationRepository } from './escalations/escalation.repository.js';
import { EscalationService } from './escalations/escalation.service.js';
import { PatientEscalationsController } from './escalations/patient-escalations.controller.js';
import { PatientEscalationsService } from './escalations/patient-escalations.service.js';
import { Deliveries } from './events/deliveries.js';
import { EventFeed } from './events/event-feed.js';
import { OpenerRepository } from './events/opener.repository.js';
import { Sequencer } from './events/sequencer.js';
import { ClockCorrectionService } from './monitoring/clock-correction.service.js';
import { MergeListener } from './monitoring/merge.listener.js';
import { MissedSets } from './monitoring/missed-sets.js';
import { MonitoringStateRepository } from './monitoring/monitoring-state.repository.js';
import { MonitoringService } from './monitoring/monitoring.service.js';
import { PatientListener } from './monitoring/patient.listener.js';
import { PatientTasks } from './monitoring/patient-tasks.js';
import { RowRebuilder } from './monitoring/row-rebuilder.js';
import { SetEffectsService } from './monitoring/set-effects.service.js';
import { SystemRepository } from './monitoring/system.repository.js';
import { TimelineRepository } from './monitoring/timeline.repository.js';
import { Timers } from './monitoring/timers.js';
import { UnreadableRecords } from './monitoring/unreadable-records.js';
import { EscalationAnnouncer } from './open-escalations/escalation-announcer.js';
import { OpenEscalationController } from './open-escalations/open-escalation.controller.js';
import { OpenEscalationRepository } from './open-escalations/open-escalation.repository.js';
import { OpenEscalationService } from './open-escalations/open-escalation.service.js';
import { PlaceNameRepository } from './places/place-name.repository.js';
import { PlaceNameTimer } from './places/place-name-timer.js';
import { PlanController } from './plans/plan.controller.js';
import { PlanService } from './plans/plan.service.js';
import { BoardReader } from './reader/board-reader.js';
import { PatientReader } from './reader/patient-reader.js';

@Module({
  imports: [AuditModule, PatientsModule, RecordModule, ScoringModule, VitalsModule],
  controllers: [
    PlanController,
    WardController,
    ShiftController,
    OpenEscalationController,
    EscalationController,
    PatientEscalationsController,
  ],
  providers: [
    BedsService,
    BoardReader,
    BoardService,
    ClockCorrectionService,
    ClosedEscalationsService,
    Deliveries,
    EscalationAnnouncer,
    EscalationRecorder,
    EscalationRepository,
    EscalationService,
    EventFeed,
    HandoverService,
    MergeListener,
    MissedSets,
    MonitoringService,
    MonitoringStateRepository,
    OpenEscalationRepository,
    OpenEscalationService,
    OpenerRepository,
    PatientEscalationsService,
    PatientListener,
    PatientReader,
    PlaceNameRepository,
    PlaceNameTimer,
    PlanService,
    QualityRepository,
    PatientTasks,
    RowRebuilder,
    Sequencer,
    SetEffectsService,
    SystemRepository,
    TimelineRepository,
    Timers,
    UnreadableRecords,
  ],
  exports: [EscalationRecorder, MonitoringService, PatientReader, PatientTasks, SetEffectsService],
})
export class WardsModule {}
