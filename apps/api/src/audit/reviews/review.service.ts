import { randomInt } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import type { Auditor } from '../../auth/actor.js';
import { Clock } from '../../platform/clock.js';
import { Database } from '../../platform/database/database.js';
import type { Sql } from '../../platform/database/sql.js';
import { conflict, Failure, notFound, unprocessable } from '../../platform/failure.js';
import { pageOf, periodOf } from '../../platform/http/paging.js';
import type { PageQuery } from '../../platform/http/paging.js';
import { isId, newId } from '../../platform/ids.js';
import { Settings } from '../../platform/settings.js';
import { AuditLog } from '../audit-log.js';
import { actorOf } from '../audit-record.js';
import type { AuditEntry } from '../audit-record.js';
import { AuditRepository } from '../audit.repository.js';
import { AuditKeys } from '../chain/audit-keys.js';
import { LongReads } from '../long-reads.js';
import { RecordNames } from '../people/record-names.js';
import type { DrawRequest, MarkRequest, Member, Review, ReviewPage, Sample } from './review.dto.js';
import { resourceOf, reviewOf } from './review.js';
import { ReviewRepository } from './review.repository.js';
import type { ActiveStaff } from './review.repository.js';

/** Draws random samples of staff, and records what the auditor made of them. */
@Injectable()
export class ReviewService {
  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly log: AuditLog,
    private readonly keys: AuditKeys,
    private readonly longReads: LongReads,
    private readonly names: RecordNames,
    private readonly clock: Clock,
  ) {}

  draw(auditor: Auditor, request: DrawRequest): Promise<Review> {
    return this.recordingRefusal(auditor, { action: 'review-draw', resource: 'audit/reviews' }, async () => {
      const { from = 0, to = Infinity } = periodOf(request, this.settings);
      const period = { start: from, end: Math.min(to, this.clock.now() + 1) };
      const active = await this.longReads.run((snapshot) =>
        this.repository(auditor, snapshot).activeStaff(period, request.careUnit),
      );
      const population = active.filter(({ actor }) => actor !== actorOf(auditor));
      if (population.length === 0)
        throw unprocessable([
          {
            code: 'nobody-to-draw',
            message: 'No other member of staff left a record in the period, so there is nobody to draw.',
          },
        ]);

      const sample: Sample = {
        from: new Date(period.start).toISOString(),
        to: new Date(period.end - 1).toISOString(),
        careUnit: request.careUnit,
        population: population.length,
        members: await this.membersOf(auditor, drawnFrom(population, request.size ?? 10)),
      };
      const id = newId();
      const detail = JSON.stringify(sample);
      await this.log.record(auditor, { id, action: 'review-draw', resource: resourceOf(id), detail });
      return (await this.load(auditor, id)).review;
    });
  }

  async list(auditor: Auditor, query: PageQuery): Promise<ReviewPage> {
    const repository = this.repository(auditor);
    const filter = { ...periodOf(query, this.settings), before: query.cursor };
    const { items, nextCursor } = await pageOf(query, (most) => repository.draws(filter, most));
    const steps = await repository.steps(items.map(({ id }) => id));
    await this.log.record(auditor, { action: 'audit-query', resource: 'audit/reviews' });
    const stepsOf = (id: string): typeof steps => steps.filter(({ resource }) => resource === resourceOf(id));
    return { items: items.map((draw) => reviewOf(draw, stepsOf(draw.id))), nextCursor };
  }

  read(auditor: Auditor, id: string): Promise<Review> {
    const entry: AuditEntry = { action: 'audit-query', resource: resourceOf(id) };
    return this.recordingRefusal(auditor, entry, async () => {
      const { review } = await this.load(auditor, id);
      await this.log.record(auditor, entry);
      return review;
    });
  }

  mark(auditor: Auditor, id: string, mark: MarkRequest): Promise<Review> {
    return this.addStep(auditor, id, 'review-mark', ({ members }) => {
      if (!members.some(({ actor }) => actor === mark.actor))
        throw unprocessable([{ field: 'actor', message: 'actor is not in the sample of this review' }]);
      if (mark.actor === actorOf(auditor))
        throw unprocessable([
          { field: 'actor', code: 'own-review', message: 'actor is you, so another auditor must mark it' },
        ]);
      return mark;
    });
  }

  signOff(auditor: Auditor, id: string): Promise<Review> {
    return this.addStep(auditor, id, 'review-sign-off', ({ members }) => {
      const unmarked = members.filter(({ mark }) => !mark).map(({ actor }) => actor);
      if (unmarked.length > 0)
        throw conflict(`Mark every member first. Not marked: ${unmarked.join(', ')}.`, 'review-unmarked');
      return {};
    });
  }

  /** Steps take turns on all replicas, so that no mark slips in behind a sign-off. */
  private addStep(
    auditor: Auditor,
    id: string,
    action: 'review-mark' | 'review-sign-off',
    decide: (review: Review) => object,
  ): Promise<Review> {
    const entry = { action, resource: resourceOf(id) };
    return this.recordingRefusal(auditor, entry, async () => {
      await this.database.transaction(async (transaction) => {
        if (isId(id)) await transaction.lock([entry.resource]);
        const { review, stepCount } = await this.load(auditor, id, transaction);
        if (!review.intact)
          throw conflict(
            'The review was changed in the database. Verify the log, and draw another.',
            'review-altered',
          );
        if (review.signedOff)
          throw conflict('The review is signed off, and cannot be changed.', 'review-signed-off');
        const detail = JSON.stringify({ step: stepCount + 1, ...decide(review) });
        await this.log.recordWithin(transaction, auditor, [{ ...entry, detail }]);
      });
      return (await this.load(auditor, id)).review;
    });
  }

  private async load(
    auditor: Auditor,
    id: string,
    sql?: Sql,
  ): Promise<{ review: Review; stepCount: number }> {
    const repository = this.repository(auditor, sql);
    const [draw] = isId(id) ? await repository.draws({ id }, 1) : [];
    if (!draw) throw notFound('There is no such review.');
    const steps = await repository.steps([id]);
    return { review: reviewOf(draw, steps), stepCount: steps.length };
  }

  private async membersOf({ careProvider }: Auditor, drawn: ActiveStaff[]): Promise<Member[]> {
    const newest = await new AuditRepository(this.database).byIds(
      careProvider,
      drawn.map(({ newestId }) => newestId),
    );
    const named = await this.names.addTo(careProvider, newest);
    return drawn.map(({ actor, recordCount }) => ({
      actor,
      actorName: named.find((record) => record.actor === actor)?.actorName,
      recordCount,
    }));
  }

  private async recordingRefusal<T>(
    auditor: Auditor,
    attempt: AuditEntry,
    task: () => Promise<T>,
  ): Promise<T> {
    try {
      return await task();
    } catch (error) {
      if (error instanceof Failure && error.status < 500) {
        const outcome = error.status === 404 ? 'not-found' : 'invalid';
        await this.log.record(auditor, {
          ...attempt,
          outcome,
          detail: error.faults[0]?.message.slice(0, 300),
        });
      }
      throw error;
    }
  }

  private repository({ careProvider }: Auditor, sql: Sql = this.database): ReviewRepository {
    return new ReviewRepository(sql, this.keys, careProvider);
  }
}

/** Each is as likely as any other, however much they used Vaka. */
function drawnFrom<T>(population: T[], size: number): T[] {
  const [left, drawn]: [T[], T[]] = [[...population], []];
  while (drawn.length < size && left.length > 0) drawn.push(...left.splice(randomInt(left.length), 1));
  return drawn;
}
