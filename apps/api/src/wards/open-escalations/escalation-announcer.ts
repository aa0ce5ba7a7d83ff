import { Injectable } from '@nestjs/common';
import { ongoingAmong } from '../../patients/stay.js';
import type { Place } from '../../patients/stay.js';
import { RecordEvents } from '../../record/unit-of-work.js';
import type { UnitOfWork } from '../../record/unit-of-work.js';
import type { Escalation } from '../escalations/escalation.dto.js';
import type { EventType } from '../events/event.dto.js';
import { Sequencer } from '../events/sequencer.js';
import { outcomes } from '../rules/escalation.js';
import type { Facts } from '../rules/standing.js';
import { EscalationChanged } from '../wards.events.js';
import { escalationAudience } from './escalation-view.js';
import type { StoredEscalationEvent } from './escalation-view.js';
import { openEscalationOf } from './open-escalation.js';
import type { Keepers } from './open-escalation.js';
import { OpenEscalationRepository } from './open-escalation.repository.js';

/** Writes the events of the stream of open escalations, whether or not the patient is on a ward. */
@Injectable()
export class EscalationAnnouncer {
  /** The step that a change has taken so far. The facts alone no longer hold an escalation that has closed. */
  private readonly changes = new WeakMap<Facts, EscalationChanged>();

  constructor(
    private readonly sequencer: Sequencer,
    private readonly repository: OpenEscalationRepository,
    events: RecordEvents,
  ) {
    events.on(EscalationChanged, (event, work) => this.onChanged(event, work));
  }

  /** Called whenever a patient's standing is published. It does nothing for a patient without an escalation. */
  async announce(work: UnitOfWork, facts: Facts, type: EventType, placeBefore?: Place): Promise<void> {
    const { escalation, patient, evidence } = facts;
    const change = this.changes.get(facts);
    this.changes.delete(facts);
    if (!escalation) {
      if (change) await this.announceClosed(work, change.escalation, placeBefore ?? placeOf(facts));
      return;
    }

    const place = placeOf(facts);
    const mayHaveMoved = (!!placeBefore || type === 'admission') && change?.step.kind !== 'reopened';
    await this.enqueue(
      work,
      { ...escalation, patientId: patient.patientId },
      {
        escalation: openEscalationOf(escalation, patient, evidence, place),
        keepers: await this.keepersAt(work, escalation, place),
        keepersBefore: mayHaveMoved ? await this.keepersAt(work, escalation, placeBefore) : undefined,
      },
    );
  }

  /**
   * A close is told at once, since no standing is published when a patient on no ward dies.
   * One by a discharge waits for `announce`, which knows the ward that the patient left.
   */
  private async onChanged(change: EscalationChanged, work: UnitOfWork): Promise<void> {
    const { escalation, facts } = change;
    if (escalation.status !== 'closed' || escalation.outcome === outcomes.stayEnded) {
      this.changes.set(facts, change);
    } else {
      this.changes.delete(facts);
      await this.announceClosed(work, escalation, placeOf(facts));
    }
  }

  private async announceClosed(work: UnitOfWork, closed: Escalation, place?: Place): Promise<void> {
    await this.enqueue(work, closed, {
      escalation: null,
      keepers: await this.keepersAt(work, closed, place),
    });
  }

  private async keepersAt(work: UnitOfWork, { id }: Escalation, place?: Place): Promise<Keepers> {
    const careUnitIds = place?.careUnitIds ?? [];
    return {
      careUnitIds,
      recordedBy: careUnitIds.length > 0 ? null : await this.repository.recordedBy(work, id),
    };
  }

  private async enqueue(
    work: UnitOfWork,
    { id, patientId }: Escalation,
    content: Omit<StoredEscalationEvent, 'escalationId' | 'patientId'>,
  ): Promise<void> {
    const event: StoredEscalationEvent = { escalationId: id, patientId, ...content };
    await this.sequencer.enqueue(work, escalationAudience, event);
  }
}

const placeOf = ({ patient }: Facts): Place | undefined => ongoingAmong(patient.stays)?.place;
