import { Injectable } from '@nestjs/common';
import type { Clinician } from '../../auth/actor.js';
import { StaffDirectory } from '../../directory/staff-directory.js';
import { ongoingAmong } from '../../patients/stay.js';
import type { ReadWork } from '../../record/unit-of-work.js';
import { WorkRunner } from '../../record/work-runner.js';
import type { View } from '../events/view.js';
import { MonitoringService } from '../monitoring/monitoring.service.js';
import { PatientReader } from '../reader/patient-reader.js';
import type { Facts } from '../rules/standing.js';
import { withoutValues } from '../rules/withholding.js';
import { escalationView } from './escalation-view.js';
import type { OpenEscalation, OpenEscalations } from './open-escalation.dto.js';
import { isListedFor, mostUrgentFirst, openEscalationOf } from './open-escalation.js';
import type { Reader } from './open-escalation.js';
import { OpenEscalationRepository } from './open-escalation.repository.js';
import type { StoredOpenEscalation } from './open-escalation.repository.js';

/** The care provider's open escalations for a responder, and the care unit's own for any other clinician. */
@Injectable()
export class OpenEscalationService {
  constructor(
    private readonly runner: WorkRunner,
    private readonly staff: StaffDirectory,
    private readonly monitoring: MonitoringService,
    private readonly patients: PatientReader,
    private readonly repository: OpenEscalationRepository,
  ) {}

  async list(clinician: Clinician): Promise<OpenEscalations> {
    const reader = await this.readerOf(clinician);
    return this.runner.read(clinician, async (asked) => {
      const work = asked.withoutActiveChoice();
      const stored = await work.inSnapshot(async () => {
        const listed = (await this.repository.keepers(work)).filter((each) => isListedFor(reader, each));
        return this.repository.byIds(
          work,
          listed.map(({ id }) => id),
          this.monitoring.rulesDigest,
        );
      });
      // A change of rules works out only the admitted again, so a patient on no ward may have no risk state stored.
      const toRead = stored.filter(({ isRestricted, riskState }) => isRestricted || !riskState);
      const visible = await this.patients.readEach(
        work,
        toRead.map(({ patient }) => patient.patientId),
        itemOf,
      );
      const items = stored.flatMap((each) => {
        const item = visible.get(each.patient.patientId);
        return item === undefined ? storedItemOf(each) : (item ?? []);
      });
      await work.auditReading({ action: 'search', resource: 'escalations', detail: reachOf(reader) }, items);
      return { items: items.sort(mostUrgentFirst) };
    });
  }

  /** What the clinician's stream will show. Opening it is audited. */
  async view(clinician: Clinician): Promise<View> {
    const reader = await this.readerOf(clinician);
    const view = escalationView(reader, (work, ids) => this.restrictedItems(work, ids));
    return this.runner.read(clinician, (work) => {
      work.audit({ action: 'search', resource: view.resource, detail: reachOf(reader) });
      return Promise.resolve(view);
    });
  }

  /** By patient, for those who have something withheld: their item as it is now, or null if it has closed. */
  private async restrictedItems(
    asked: ReadWork,
    patientIds: string[],
  ): Promise<Map<string, OpenEscalation | null | undefined>> {
    const work = asked.withoutActiveChoice();
    return this.patients.readEach(work, await this.patients.restrictedAmong(work, patientIds), itemOf);
  }

  private async readerOf(clinician: Clinician): Promise<Reader> {
    const { careUnitId } = await this.staff.assignmentOf(clinician);
    return { isResponder: !!clinician.isResponder, careUnitId, careUnit: clinician.careUnit.toUpperCase() };
  }
}

function itemOf({
  escalation,
  patient,
  riskState,
  withheld,
  hasUnreadableSets,
}: Facts): OpenEscalation | null {
  if (!escalation) return null;
  const item = openEscalationOf(escalation, patient, riskState, ongoingAmong(patient.stays)?.place);
  return withheld === 'current' || hasUnreadableSets ? { ...item, score: null } : item;
}

/** A patient with a block comes here only if their record cannot be read, and is then listed without values. */
function storedItemOf({
  escalation,
  patient,
  place,
  riskState,
  isRestricted,
}: StoredOpenEscalation): OpenEscalation {
  return isRestricted
    ? openEscalationOf(withoutValues(escalation), patient, { findings: [] }, place)
    : openEscalationOf(escalation, patient, riskState ?? { findings: [] }, place);
}

/** An auditor must be able to tell why a clinician saw another unit's patients. */
const reachOf = ({ isResponder }: Reader): string | undefined => (isResponder ? 'as responder' : undefined);
