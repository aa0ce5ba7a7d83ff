import { Injectable } from '@nestjs/common';
import type { Language } from '#scoring';
import type { Clinician } from '../../auth/actor.js';
import { PatientsService } from '../../patients/patients.service.js';
import { ongoingAmong } from '../../patients/stay.js';
import { Clock } from '../../platform/clock.js';
import { conflict, notFound } from '../../platform/failure.js';
import { authorOf } from '../../record/author.js';
import { WorkRunner } from '../../record/work-runner.js';
import type { ReadWork } from '../../record/unit-of-work.js';
import { refusalOf } from '../../record/withheld.js';
import { SetRepository } from '../../vitals/set.repository.js';
import { MissedSets } from '../monitoring/missed-sets.js';
import { MonitoringService } from '../monitoring/monitoring.service.js';
import { PatientReader } from '../reader/patient-reader.js';
import { acknowledged, answeredAt, closed } from '../rules/escalation.js';
import type { Escalation, EscalationWithSbar } from './escalation.dto.js';
import { EscalationRecorder } from './escalation.recorder.js';
import { EscalationRepository } from './escalation.repository.js';
import type { AcknowledgeRequest, CloseRequest } from './escalation.request.js';
import { namedEscalationOf, shiftMs } from './named-escalation.js';
import { sbarOf } from './sbar.js';

/** Enough for five scores, also when a round of vital signs came one by one. */
const setsToRead = 30;

/** Any clinician of the care provider may answer: the physician on call often belongs to another unit. */
@Injectable()
export class EscalationService {
  constructor(
    private readonly runner: WorkRunner,
    private readonly patients: PatientsService,
    private readonly reader: PatientReader,
    private readonly sets: SetRepository,
    private readonly monitoring: MonitoringService,
    private readonly missedSets: MissedSets,
    private readonly escalations: EscalationRepository,
    private readonly recorder: EscalationRecorder,
    private readonly clock: Clock,
  ) {}

  read(clinician: Clinician, id: string, language: Language): Promise<EscalationWithSbar> {
    return this.runner.readSnapshot(clinician, async (asked) => {
      const stored = await this.find(asked, id);
      const { patientId, closedAt, steps } = stored;
      // A responder who has been called must not be stopped on the way to the SBAR, or to the news that it is closed.
      const isCurrent = !closedAt || Date.parse(closedAt) > this.clock.now() - shiftMs;
      const work = clinician.isResponder && isCurrent ? asked.withoutActiveChoice() : asked;
      const view = await this.reader.read(work, patientId);
      const { patient, plans } = view;
      const { visible: escalation, withheldBy } = await this.reader.escalation(work, view, stored);
      if (!escalation) throw refusalOf(withheldBy, patientId);

      const findings = closedAt ? [] : view.facts.riskState.findings;
      const [sets, causes, counting, deliveries] = await Promise.all([
        this.sets.latestStanding(
          work,
          patient.recordIds,
          setsToRead,
          closedAt ? Date.parse(closedAt) : undefined,
        ),
        this.reader.standingSets(
          work,
          view,
          steps.flatMap(({ assessmentId }) => assessmentId ?? []),
        ),
        this.reader.standingSets(
          work,
          view,
          findings.flatMap(({ setId, scoredTypes }) => (scoredTypes.length > 0 ? setId : [])),
        ),
        this.escalations.deliveriesOf(work, id),
      ]);
      const told = [...new Map([...sets, ...causes, ...counting].map((set) => [set.id, set])).values()];
      await work.auditReading({ action: 'read', resource: `escalations/${id}` }, [escalation, ...told]);

      const { rules } = this.monitoring;
      const facts = {
        escalation,
        person: patient.person,
        stay: ongoingAmong(patient.stays),
        plan: plans.inForce,
        treatmentLimits: plans.treatmentLimits,
        areLimitsWithheld: view.facts.areLimitsWithheld,
        sets: told,
        causeIds: causes.map((set) => set.id),
        countingIds: counting.map((set) => set.id),
        isWithheld: view.withheldSets.size > 0,
        isLatestWithheld: view.facts.withheld === 'current',
        rules,
      };
      // Which rungs were called at once tells the urgency.
      return {
        ...namedEscalationOf(escalation, patient),
        deliveries: escalation.withheld ? [] : deliveries,
        sbar: sbarOf(facts, language),
      };
    });
  }

  /** A second acknowledgement leaves the first standing, so a retry is safe. */
  acknowledge(clinician: Clinician, id: string, request: AcknowledgeRequest): Promise<Escalation> {
    return this.answer(clinician, 'acknowledge', id, request, (open) =>
      open.status === 'acknowledged'
        ? undefined
        : acknowledged(open, authorOf(clinician), this.clock.now(), request.note),
    );
  }

  close(clinician: Clinician, id: string, request: CloseRequest): Promise<Escalation> {
    return this.answer(clinician, 'close', id, request, (open) =>
      closed(open, request.outcome, authorOf(clinician), this.clock.now(), request.note),
    );
  }

  private answer(
    clinician: Clinician,
    action: 'acknowledge' | 'close',
    id: string,
    { version }: AcknowledgeRequest,
    next: (open: Escalation) => Escalation | undefined,
  ): Promise<Escalation> {
    const resource = `escalations/${id.slice(0, 64)}`;
    return this.runner.write(clinician, { action, resource }, async (work) => {
      const { patientId } = await this.find(work, id);
      const state = await this.monitoring.load(work, await this.patients.lock(work, patientId));
      const open = state.escalation;
      if (open?.id !== id) throw conflict('The escalation is already closed.', 'escalation-closed');
      if (version && open.steps.slice(version).some(({ kind }) => kind === 'raised' || kind === 'merged'))
        throw conflict(
          'The escalation has been raised since you saw it. Look at it again.',
          'escalation-raised',
        );

      const changed = next(open);
      const answered = changed && answeredAt(changed, work.policy.viewer?.careUnit);
      if (answered) {
        const after = await this.recorder.record(work, state, answered);
        const { dueAt } = await this.monitoring.publish(work, after, 'escalation');
        await this.missedSets.count(work, state, dueAt);
      } else {
        work.audit({ action: 'read', resource }, [open]);
      }
      const { escalation } = await this.reader.facts(work, { ...state, escalation: answered ?? open });
      return escalation;
    });
  }

  private async find(work: ReadWork, id: string): Promise<Escalation> {
    const escalation = await this.escalations.byId(work, id);
    if (escalation) return escalation;
    work.audit({ action: 'read', resource: `escalations/${id.slice(0, 64)}`, outcome: 'not-found' });
    throw notFound('There is no such escalation.');
  }
}
