import { Injectable } from '@nestjs/common';
import { ongoingAmong } from '../../patients/stay.js';
import type { Place } from '../../patients/stay.js';
import type { UnitOfWork } from '../../record/unit-of-work.js';
import type { Escalation } from '../escalations/escalation.dto.js';
import { Sequencer } from '../events/sequencer.js';
import type { Facts } from '../rules/standing.js';
import { escalationAudience } from './escalation-view.js';
import type { StoredEscalationEvent } from './escalation-view.js';
import { openEscalationOf } from './open-escalation.js';
import type { Keepers } from './open-escalation.js';
import { OpenEscalationRepository } from './open-escalation.repository.js';

/** Writes the events of the stream of open escalations, whether or not the patient is on a ward. */
@Injectable()
export class EscalationAnnouncer {
  constructor(
    private readonly sequencer: Sequencer,
    private readonly repository: OpenEscalationRepository,
  ) {}

  /** It does nothing for a patient without an escalation. `move` is given if the patient may have changed care unit. */
  async announce(
    work: UnitOfWork,
    { escalation, patient, riskState }: Facts,
    move?: { from?: Place },
  ): Promise<void> {
    if (!escalation) return;
    const place = ongoingAmong(patient.stays)?.place;
    await this.enqueue(
      work,
      { ...escalation, patientId: patient.patientId },
      {
        escalation: openEscalationOf(escalation, patient, riskState, place),
        keepers: await this.keepersAt(work, escalation, place),
        keepersBefore: move && (await this.keepersAt(work, escalation, move.from)),
      },
    );
  }

  async announceClosed(work: UnitOfWork, closed: Escalation, place?: Place): Promise<void> {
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
