import { Injectable } from '@nestjs/common';
import type { Language } from '#scoring';
import type { Clinician } from '../../auth/actor.js';
import { WorkRunner } from '../../record/unit-of-work.js';
import type { ReadWork } from '../../record/unit-of-work.js';
import { conflict, notFound } from '../../platform/failure.js';
import { Settings } from '../../platform/settings.js';
import { RuleBook } from '../../scoring/rule-book.js';
import { AssessmentRepository } from '../assessments/assessment.repository.js';
import { authorOf } from '../../record/author.js';
import { acknowledged, closed } from '../rules/escalation.js';
import { Watches } from '../watches.js';
import type { Escalation, EscalationWithSbar } from './escalation.dto.js';
import type { AcknowledgeRequest, CloseRequest } from './escalation.request.js';
import { EscalationRepository } from './escalation.repository.js';
import { sbarOf } from './sbar.js';

/** Any clinician of the care provider may answer: the physician on call often belongs to another unit. */
@Injectable()
export class EscalationService {
  constructor(
    private readonly runner: WorkRunner,
    private readonly watches: Watches,
    private readonly rules: RuleBook,
    private readonly settings: Settings,
  ) {}

  read(clinician: Clinician, id: string, language: Language): Promise<EscalationWithSbar> {
    return this.runner.read(clinician, async (work) => {
      const escalation = await find(id, work);
      const watch = await this.watches.read(work, escalation.patientId);
      const until = escalation.closedAt ? new Date(escalation.closedAt) : undefined;
      const assessments = new AssessmentRepository(work.own);
      const sets = await assessments.latestStanding(escalation.patientId, 5, until);
      const cause = await assessments.byId(
        escalation.steps.findLast(({ kind }) => kind === 'opened' || kind === 'raised')?.assessmentId ?? '',
      );
      work.audit({ action: 'read', resource: `escalations/${id}` }, [escalation]);
      const facts = {
        escalation,
        watch,
        sets,
        cause,
        policy: this.rules.policy,
        zone: this.settings.env.TIME_ZONE,
      };
      return { ...escalation, sbar: sbarOf(facts, language) };
    });
  }

  /** A second acknowledgement leaves the first standing, so a retry is safe. */
  acknowledge(clinician: Clinician, id: string, request: AcknowledgeRequest): Promise<Escalation> {
    return this.answer(clinician, 'acknowledge', id, request, (open) =>
      open.status === 'acknowledged'
        ? undefined
        : acknowledged(open, authorOf(clinician), Date.now(), request.note),
    );
  }

  close(clinician: Clinician, id: string, request: CloseRequest): Promise<Escalation> {
    return this.answer(clinician, 'close', id, request, (open) =>
      closed(open, request.outcome, authorOf(clinician), Date.now(), request.note),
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
      const watch = await this.watches.open(work, (await find(id, work)).patientId);
      const open = watch.escalation;
      if (open?.id !== id) throw conflict('The escalation is already closed.');
      if (version && open.steps.slice(version).some(({ kind }) => kind === 'raised'))
        throw conflict('The escalation has been raised since you saw it. Look at it again.');

      const answered = next(open);
      if (!answered) {
        work.audit({ action: 'read', resource }, [watch]);
        return open;
      }
      this.watches.escalate(work, watch, answered);
      this.watches.publish(work, watch, 'escalation');
      return answered;
    });
  }
}

async function find(id: string, work: ReadWork): Promise<Escalation> {
  const escalation = await new EscalationRepository(work.own).byId(id);
  if (escalation) return escalation;
  work.audit({ action: 'read', resource: `escalations/${id.slice(0, 64)}`, outcome: 'not-found' });
  throw notFound('There is no such escalation.');
}
