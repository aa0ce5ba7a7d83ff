import { OfferedReadingEntity } from './vitals/readings/offered-reading.entity.js';
import { LatestReadingsEntity } from './vitals/readings/latest-readings.entity.js';
import { PatientAliasEntity } from './patients/patient-alias.entity.js';
import { RecordOpeningEntity } from './privacy/record-opening.entity.js';
import { BlockEntity } from './privacy/block.entity.js';
import { AlertCallEntity } from './alerts/alert-call.entity.js';
import { AlertEntity } from './alerts/alert.entity.js';
import { OverdueReminderEntity } from './alerts/overdue-reminder.entity.js';
import { AuditArchiveEntity } from './audit/archive/audit-archive.entity.js';
import { AuditPatientListEntity } from './audit/storage/audit-patient-list.entity.js';
import { AuditRecordEntity } from './audit/storage/audit-record.entity.js';
import { AuditUserEntity } from './audit/storage/audit-user.entity.js';
import { AuditBlockEntity } from './audit/chain/audit-block.entity.js';
import { AuditKeyEntity } from './audit/chain/audit-key.entity.js';
import { AuditUnsealedEntity } from './audit/chain/audit-unsealed.entity.js';
import { StaffIdentityEntity } from './audit/people/staff-identity.entity.js';
import { AssessmentReceiptEntity } from './bedside/assessment-receipt.entity.js';
import { ReceivedBundleEntity } from './fhir/resources/observations/received-bundle.entity.js';
import { Hl7EventTimeEntity } from './hl7/adt/hl7-event-time.entity.js';
import { Hl7ReceiptEntity } from './hl7/hl7-receipt.entity.js';
import { Hl7RefusedEntity } from './hl7/refused/hl7-refused.entity.js';
import { PatientMergeEntity } from './patients/merging/patient-merge.entity.js';
import { SetDoubtEntity } from './patients/merging/set-doubt.entity.js';
import { MonitoringPlanEntity } from './patients/monitoring-plan.entity.js';
import { StayEntity } from './patients/stay.entity.js';
import { ResourceHistoryEntity } from './record/store/resource-history.entity.js';
import { ResourceKeyEntity } from './record/store/resource-key.entity.js';
import { ResourceTemplateEntity } from './record/store/resource-template.entity.js';
import { ResourceEntity } from './record/store/resource.entity.js';
import { RuleSetVersion } from './scoring/rule-set-version.entity.js';
import { AssessmentEntity } from './vitals/assessment.entity.js';
import { EscalationEntity } from './wards/escalations/escalation.entity.js';
import { WardEventPendingEntity } from './wards/events/ward-event-pending.entity.js';
import { WardEventEntity } from './wards/events/ward-event.entity.js';
import { MissedSetEntity } from './wards/monitoring/missed-set.entity.js';
import { MonitoringStateEntity } from './wards/monitoring/monitoring-state.entity.js';
import { SetTimingEntity } from './wards/monitoring/set-timing.entity.js';

/** One for each table. Migrations make the tables, and test/platform/entities.test.ts holds the two to each other. */
export const entities = [
  OfferedReadingEntity,
  LatestReadingsEntity,
  PatientAliasEntity,
  RecordOpeningEntity,
  BlockEntity,
  AlertCallEntity,
  AlertEntity,
  OverdueReminderEntity,
  AssessmentEntity,
  AssessmentReceiptEntity,
  AuditArchiveEntity,
  AuditBlockEntity,
  AuditKeyEntity,
  AuditPatientListEntity,
  AuditRecordEntity,
  AuditUnsealedEntity,
  AuditUserEntity,
  EscalationEntity,
  Hl7EventTimeEntity,
  Hl7ReceiptEntity,
  Hl7RefusedEntity,
  MissedSetEntity,
  MonitoringPlanEntity,
  MonitoringStateEntity,
  PatientMergeEntity,
  ReceivedBundleEntity,
  ResourceEntity,
  ResourceHistoryEntity,
  ResourceKeyEntity,
  ResourceTemplateEntity,
  RuleSetVersion,
  SetDoubtEntity,
  SetTimingEntity,
  StaffIdentityEntity,
  StayEntity,
  WardEventEntity,
  WardEventPendingEntity,
];
