import { Injectable } from '@nestjs/common';
import type { Patient } from 'fhir/r4.js';
import { personOf } from '#fhir-mapping';
import type { AuditAction } from '../audit/audit-record.js';
import type { ReadWork, UnitOfWork } from '../record/unit-of-work.js';
import { notFound } from '../platform/failure.js';
import { isId, timeOfId } from '../platform/ids.js';
import { yearOf } from '../platform/time.js';
import { RuleBook } from '../scoring/rule-book.js';
import type { Escalation, Step } from './escalations/escalation.dto.js';
import { EscalationRepository } from './escalations/escalation.repository.js';
import type { EventType } from './events/event.dto.js';
import { Sequencer } from './events/sequencer.js';
import type { Standing } from './rules/standing.js';
import { boardRowOf, standingIn } from './watch.js';
import type { Stay, Watch } from './watch.js';
import { WatchRepository } from './watch.repository.js';

const actions: Record<Step['kind'], AuditAction> = {
  opened: 'escalate',
  raised: 'escalate',
  climbed: 'climb',
  acknowledged: 'acknowledge',
  'set-invalidated': 'update',
  closed: 'close',
  reopened: 'escalate',
};

/** Every change to a patient's state opens their watch, changes it and publishes it, in one transaction. */
@Injectable()
export class Watches {
  constructor(
    private readonly rules: RuleBook,
    private readonly sequencer: Sequencer,
  ) {}

  async read(work: ReadWork, patientId: string): Promise<Watch> {
    const [patient, watch] = await Promise.all([
      work.store.byId<Patient>('Patient', patientId),
      isId(patientId) ? new WatchRepository(work.own).load(patientId) : undefined,
    ]);
    if (patient && watch)
      return Object.assign(watch, { person: personOf(patient.resource, yearOf(timeOfId(patient.id))) });
    work.audit({ action: 'read', resource: `Patient/${patientId.slice(0, 64)}`, outcome: 'not-found' });
    throw notFound('There is no such patient.');
  }

  /** Nobody else changes this patient's state until the work ends. */
  async open(work: UnitOfWork, patientId: string): Promise<Watch> {
    if (isId(patientId)) work.lockPatient(patientId);
    const watch = await this.read(work, patientId);
    work.attempt.patients ??= [patientId];
    return watch;
  }

  standing(watch: Watch): Standing {
    return standingIn(watch, this.rules.policy, Date.now());
  }

  /** Saves and audits an escalation's latest step. */
  escalate(work: UnitOfWork, watch: Watch, escalation: Escalation): void {
    const { id, steps, status, urgency, reasons, level, outcome } = escalation;
    const { kind } = steps.at(-1) as Step;
    const detail = outcome ?? `${kind}: ${urgency}, level ${level} (${reasons.join(', ')})`;
    new EscalationRepository(work.own).save(escalation, watch.stay?.locationIds[0]);
    work.audit({ action: actions[kind], resource: `escalations/${id}`, detail }, [watch]);
    watch.escalation = status === 'closed' ? undefined : escalation;
  }

  /** Saves the board row, and tells the wards once the work has committed. `before` is the stay as it was. */
  publish(work: UnitOfWork, watch: Watch, type: EventType, before?: Stay): Standing {
    const { patientId, stay } = watch;
    const standing = this.standing(watch);
    const row = stay && boardRowOf(watch, stay, standing);
    new WatchRepository(work.own).save(watch, row, Date.now());

    const left = before ? placesLeft(before, stay) : [];
    if (left.length > 0)
      this.sequencer.enqueue(work, [...left, ...(before?.careUnitIds ?? [])], {
        type,
        patientId,
        row: null,
      });
    if (row)
      this.sequencer.enqueue(work, [...stay.locationIds, ...stay.careUnitIds], { type, patientId, row });
    return standing;
  }
}

function placesLeft(before: Stay, now?: Stay): string[] {
  const isSameUnit = before.careUnitIds.every((id) => now?.careUnitIds.includes(id));
  return before.locationIds.filter((id) => !isSameUnit || !now?.locationIds.includes(id));
}
