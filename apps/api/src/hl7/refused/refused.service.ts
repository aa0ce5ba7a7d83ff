import { Injectable } from '@nestjs/common';
import { AuditLog } from '../../audit/audit-log.js';
import type { Integration } from '../../auth/actor.js';
import { conflict, Failure, notFound, unprocessable } from '../../platform/failure.js';
import { pageOf, periodOf } from '../../platform/http/paging.js';
import type { PageQuery } from '../../platform/http/paging.js';
import { Settings } from '../../platform/settings.js';
import { WorkRunner } from '../../record/work-runner.js';
import { Intake } from '../intake.js';
import { Hl7Message } from '../message.js';
import { senderNamed, Senders } from '../senders.js';
import type { RefusedMessages, Replayed } from './refused.dto.js';
import { RefusedRepository } from './refused.repository.js';

@Injectable()
export class RefusedService {
  constructor(
    private readonly runner: WorkRunner,
    private readonly repository: RefusedRepository,
    private readonly senders: Senders,
    private readonly intake: Intake,
    private readonly auditLog: AuditLog,
    private readonly settings: Settings,
  ) {}

  list(actor: Integration, query: PageQuery): Promise<RefusedMessages> {
    const filter = { ...periodOf(query, this.settings), cursor: query.cursor };
    return this.runner.read(actor, (work) => {
      work.audit({ action: 'search', resource: 'hl7/refused' });
      return pageOf(query, (count) => this.repository.list(work, filter, count));
    });
  }

  /** The message acts as its sender, as it would have. Who replayed it is audited beside that. */
  async replay(actor: Integration, id: string): Promise<Replayed> {
    const resource = `hl7/refused/${id.slice(0, 64)}`;
    const bytes = await this.runner.read(actor, async (work) => {
      const found = await this.repository.bytesOf(work, id);
      work.audit({ action: 'read', resource, outcome: found ? 'success' : 'not-found' });
      return found;
    });
    if (!bytes) throw notFound('There is no such refused message.');

    const message = Hl7Message.parse(bytes);
    const sender = senderNamed(this.senders.all, message.header.text(3), message.header.text(4));
    if (sender?.careProvider !== actor.careProvider) throw conflict('Its sender is no longer listed.');
    try {
      await this.intake.take(message, sender, async (work) => {
        await this.repository.remove(work, id);
        await this.auditLog.recordWithin(work.transaction, actor, [
          { action: 'update', resource, detail: 'Replayed' },
        ]);
      });
    } catch (error) {
      throw error instanceof Failure && error.status < 500 ? unprocessable(error.faults) : error;
    }
    return { acknowledgement: 'AA' };
  }
}
