import { Injectable } from '@nestjs/common';
import type { AuditAction } from '../../audit/audit-record.js';
import { ongoingAmong } from '../../patients/stay.js';
import type { Place } from '../../patients/stay.js';
import type { UnitOfWork } from '../../record/unit-of-work.js';
import { EscalationAnnouncer } from '../open-escalations/escalation-announcer.js';
import type { Facts } from '../rules/standing.js';
import { EscalationChanged } from '../wards.events.js';
import type { Escalation, Step } from './escalation.dto.js';
import { EscalationRepository } from './escalation.repository.js';

const actions: Record<Step['kind'], AuditAction> = {
  opened: 'escalate',
  raised: 'escalate',
  climbed: 'climb',
  acknowledged: 'acknowledge',
  'set-invalidated': 'update',
  corrected: 'update',
  closed: 'close',
  reopened: 'escalate',
  merged: 'escalate',
};

interface Circumstances {
  /** The HSA-id of the care unit whose set opens the escalation. */
  careUnit?: string;
  /** The place that the patient has just left, when a discharge closes the escalation. */
  placeBefore?: Place;
}

/** Stores the changes to an escalation. Each method gives the patient's facts as they are after the change. */
@Injectable()
export class EscalationRecorder {
  constructor(
    private readonly repository: EscalationRepository,
    private readonly announcer: EscalationAnnouncer,
  ) {}

  /** Saves, audits and publishes an escalation's latest step. */
  async record<F extends Facts>(
    work: UnitOfWork,
    before: F,
    escalation: Escalation,
    { careUnit, placeBefore }: Circumstances = {},
  ): Promise<F> {
    const { id, steps, status, urgency, reasons, level, outcome } = escalation;
    const step = steps.at(-1) as Step;
    const place = placeOf(before);
    if (step.kind === 'opened')
      await this.repository.insert(work, escalation, place?.locationIds[0], careUnit);
    else await this.repository.update(work, escalation, place?.locationIds[0]);
    const detail = outcome ?? `${step.kind}: ${urgency}, level ${level} (${reasons.join(', ')})`;
    work.audit({ action: actions[step.kind], resource: `escalations/${id}`, detail }, [escalation]);
    // An open escalation is announced with the patient's row. A closed one is no longer part of that row.
    if (status === 'closed') await this.announcer.announceClosed(work, escalation, placeBefore ?? place);

    const facts = withEscalation(before, escalation);
    await work.publish(new EscalationChanged(escalation, step, facts));
    // While it is unanswered, the alerts module stores on it which rung has been called, and the row must show that.
    return status === 'open' ? { ...facts, escalation: await this.repository.byId(work, id) } : facts;
  }

  /** Saves a change that is no step of its own. */
  async amend<F extends Facts>(work: UnitOfWork, before: F, escalation: Escalation): Promise<F> {
    await this.repository.update(work, escalation, placeOf(before)?.locationIds[0]);
    return withEscalation(before, escalation);
  }
}

const placeOf = ({ patient }: Facts): Place | undefined => ongoingAmong(patient.stays)?.place;

const withEscalation = <F extends Facts>(facts: F, escalation: Escalation): F => ({
  ...facts,
  escalation: escalation.status === 'closed' ? undefined : escalation,
});
