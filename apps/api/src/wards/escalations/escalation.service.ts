import { Injectable } from '@nestjs/common';
import type { Language } from '#scoring';
import type { Clinician } from '../../auth/actor.js';
import { PatientsService } from '../../patients/patients.service.js';
import { ongoingAmong } from '../../patients/stay.js';
import { limitsVersionOf } from '../../patients/treatment-limits.js';
import { Clock } from '../../platform/clock.js';
import { conflict, notFound } from '../../platform/failure.js';

import { authorOf } from '../../record/author.js';
import { WorkRunner } from '../../record/work-runner.js';
import type { ReadWork } from '../../record/unit-of-work.js';
import { refuseIfWithheld } from '../../record/withheld.js';
import { SetRepository } from '../../vitals/set.repository.js';
import type { VitalSet } from '../../vitals/vital-set.js';

import { MissedSets } from '../monitoring/missed-sets.js';
import { MonitoringService } from '../monitoring/monitoring.service.js';
import { ViewsService } from '../monitoring/views.service.js';
import { acknowledged, answeredAt, closed } from '../rules/escalation.js';
import { withoutValues } from '../rules/withholding.js';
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
    private readonly views: ViewsService,
    private readonly sets: SetRepository,
    private readonly monitoring: MonitoringService,
    private readonly missedSets: MissedSets,
    private readonly escalations: EscalationRepository,
    private readonly recorder: EscalationRecorder,
    private readonly clock: Clock,
  ) {}

  read(clinician: Clinician, id: string, language: Language): Promise<EscalationWithSbar> {
    return this.runner.read(clinician, async (asked) => {
      const stored = await this.find(asked, id);
      const { patientId, closedAt, steps } = stored;
      // A responder who has been called must not be stopped on the way to the SBAR, or to the news that it is closed.
      const isCurrent = !closedAt || Date.parse(closedAt) > this.clock.now() - shiftMs;
      const work = clinician.isResponder && isCurrent ? asked.withoutActiveChoice() : asked;
      const seen = await this.views.load(work, patientId);
      const { patient } = seen;
      const [withheldSets, sets, deliveries] = await Promise.all([
        this.sets.withheld(work, patientId),
        this.sets.latestStanding(
          work,
          patient.recordIds,
          setsToRead,
          closedAt ? Date.parse(closedAt) : undefined,
        ),
        this.escalations.deliveriesOf(work, id),
      ]);
      // An open one is shown without its values, since someone has to answer it.
      const escalation = seen.escalation?.id === id ? seen.escalation : stored;
      if (escalation === stored)
        for (const { assessmentId = '' } of steps)
          refuseIfWithheld({ patientId, withheldBy: withheldSets.get(assessmentId) });
      const standingAmong = async (ids: string[]): Promise<VitalSet[]> =>
        (await this.setsById(work, ids, sets)).filter((set) => !set.invalidated && !withheldSets.has(set.id));
      const causes = await standingAmong(steps.flatMap(({ assessmentId }) => assessmentId ?? []));
      const findings = closedAt ? [] : seen.evidence.findings;
      const counting = await standingAmong(
        findings.flatMap(({ setId, scoredTypes }) => (scoredTypes.length > 0 ? setId : [])),
      );
      const told = [...new Map([...sets, ...causes, ...counting].map((set) => [set.id, set])).values()];
      await work.auditReading({ action: 'read', resource: `escalations/${id}` }, [escalation, ...told]);

      const { rules } = this.monitoring;
      const facts = {
        escalation,
        person: patient.person,
        stay: ongoingAmong(patient.stays),
        plan: await this.views.shownPlan(work, patient),
        treatmentLimits: seen.areLimitsWithheld ? null : limitsVersionOf(patient)?.treatmentLimits,
        areLimitsWithheld: seen.areLimitsWithheld,
        sets: told,
        causeIds: causes.map((set) => set.id),
        countingIds: counting.map((set) => set.id),
        isWithheld: withheldSets.size > 0,
        isLatestWithheld: seen.withheld === 'current',
        rules,
      };
      // Which rungs were called at once tells the urgency.
      return {
        ...namedEscalationOf(await this.views.withShownWords(work, escalation), patient),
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

      const seen = state.isRestricted ? await this.views.factsFor(work, state) : state;
      const isWithheld = seen.escalation?.withheld;
      const changed = next(open);
      const answered = changed && answeredAt(changed, work.policy.viewer?.careUnit);
      if (answered) {
        const after = await this.recorder.record(work, state, answered);
        const { dueAt } = await this.monitoring.publish(work, after, 'escalation');
        await this.missedSets.count(work, state, dueAt);
      } else {
        work.audit({ action: 'read', resource }, [open]);
      }
      const shown = isWithheld ? withoutValues(answered ?? open, seen.evidence) : (answered ?? open);
      return state.isRestricted ? this.views.withShownWords(work, shown) : shown;
    });
  }

  /** In the order of the ids. Those among `loaded` are not read again. */
  private async setsById(work: ReadWork, ids: string[], loaded: VitalSet[]): Promise<VitalSet[]> {
    const sets: VitalSet[] = [];
    for (const id of ids) {
      const set = loaded.find((each) => each.id === id) ?? (await this.sets.byId(work, id));
      if (set) sets.push(set);
    }
    return sets;
  }

  private async find(work: ReadWork, id: string): Promise<Escalation> {
    const escalation = await this.escalations.byId(work, id);
    if (escalation) return escalation;
    work.audit({ action: 'read', resource: `escalations/${id.slice(0, 64)}`, outcome: 'not-found' });
    throw notFound('There is no such escalation.');
  }
}
