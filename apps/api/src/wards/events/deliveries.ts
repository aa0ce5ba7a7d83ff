import { Injectable } from '@nestjs/common';
import pLimit from 'p-limit';
import { AuditLog } from '../../audit/audit-log.js';
import type { Clinician } from '../../auth/actor.js';
import { currentDate } from '../../platform/clock.js';
import type { ReadWork } from '../../record/unit-of-work.js';
import { WorkRunner } from '../../record/work-runner.js';
import type { NumberedEvent } from './event.repository.js';
import { OpenerRepository } from './opener.repository.js';
import type { View } from './view.js';

/** Requests are audited in the same queue, and must not wait behind a delivery to every stream. */
const mostBeingAudited = 1000;

interface Shown {
  patients: string[];
  frames: Buffer;
}

export const frameOf = (id: number, event: object): string => `id: ${id}\ndata: ${JSON.stringify(event)}\n\n`;

/**
 * Turns events into what one clinician may be sent. Blocks hold for a whole care unit, so that is worked out once for
 * all its listeners, and apart only for one who has opened a patient's record. Each delivery has its own audit record.
 */
@Injectable()
export class Deliveries {
  private readonly openers = new SharedInTurn<Set<string>>();
  private readonly shown = new SharedInTurn<Shown>();
  private readonly auditing = pLimit(mostBeingAudited);

  constructor(
    private readonly runner: WorkRunner,
    private readonly auditLog: AuditLog,
    private readonly repository: OpenerRepository,
  ) {}

  /** `events` are an unbroken run of those for the view's audience. Gives their frames once the delivery is audited. */
  async prepare(clinician: Clinician, view: View, events: NumberedEvent[]): Promise<Buffer | undefined> {
    const { careProvider, careUnit, hsaId } = clinician;
    const run = [careProvider, ...view.audience, events[0]?.sequence, events.at(-1)?.sequence].join('\0');
    const openers = await this.openers.get(run, () =>
      this.runner.read(clinician, (work) =>
        this.repository.openersOf(work, [...new Set(events.map(({ content }) => content.patientId))]),
      ),
    );
    const opener = openers.has(hsaId.toUpperCase()) ? hsaId : undefined;
    const { patients, frames } = await this.shown.get([run, view.key, careUnit, opener].join('\0'), () =>
      // The first to ask may have opened a record since the look-up, and that must not show it to the others.
      this.runner.read(clinician, (work) =>
        show(opener ? work : work.seenUnder(work.policy.withoutOpenings()), view, events),
      ),
    );
    if (patients.length === 0) return undefined;
    await this.auditing(() =>
      this.auditLog.record(clinician, { action: 'read', resource: view.resource, patients }),
    );
    return frames;
  }
}

async function show(work: ReadWork, view: View, events: NumberedEvent[]): Promise<Shown> {
  const contents = events.map(({ content }) => content);
  const toSend = await view.show(work, contents, currentDate().toISOString());
  const shown = events.flatMap(({ sequence, content }, index) => {
    const event = toSend[index];
    return event ? [{ patientId: content.patientId, frame: frameOf(sequence, event) }] : [];
  });
  return {
    patients: shown.map(({ patientId }) => patientId),
    frames: Buffer.from(shown.map(({ frame }) => frame).join('')),
  };
}

/** Gives one answer to all who ask the same in one turn of the event loop. Nothing is kept for longer, so none is stale. */
class SharedInTurn<T> {
  private readonly answers = new Map<string, Promise<T>>();

  get(key: string, workOut: () => Promise<T>): Promise<T> {
    if (this.answers.size === 0) setImmediate(() => this.answers.clear());
    const answer = this.answers.get(key) ?? workOut();
    this.answers.set(key, answer);
    return answer;
  }
}
