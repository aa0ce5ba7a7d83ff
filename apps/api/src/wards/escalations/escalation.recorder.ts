import { Injectable } from '@nestjs/common';
import type { AuditAction } from '../../audit/audit-record.js';
import { ongoingAmong } from '../../patients/stay.js';
import type { UnitOfWork } from '../../record/unit-of-work.js';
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

@Injectable()
export class EscalationRecorder {
  constructor(private readonly repository: EscalationRepository) {}

  /** Saves, audits and publishes an escalation's latest step, and puts it among the facts. */
  async record(work: UnitOfWork, facts: Facts, escalation: Escalation, careUnit?: string): Promise<void> {
    const { id, steps, urgency, reasons, level, outcome } = escalation;
    const step = steps.at(-1) as Step;
    if (step.kind === 'opened') {
      await this.repository.insert(work, escalation, locationOf(facts), careUnit);
      facts.escalation = escalation;
    } else {
      await this.amend(work, facts, escalation);
    }
    const detail = outcome ?? `${step.kind}: ${urgency}, level ${level} (${reasons.join(', ')})`;
    work.audit({ action: actions[step.kind], resource: `escalations/${id}`, detail }, [escalation]);
    return work.publish(new EscalationChanged(escalation, step, facts));
  }

  /** Saves a change that is no step of its own. */
  async amend(work: UnitOfWork, facts: Facts, escalation: Escalation): Promise<void> {
    await this.repository.update(work, escalation, locationOf(facts));
    facts.escalation = escalation.status === 'closed' ? undefined : escalation;
  }
}

const locationOf = ({ patient }: Facts): string | undefined =>
  ongoingAmong(patient.stays)?.place.locationIds[0];
