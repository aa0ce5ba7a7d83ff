// A review has no table. It is what its records in the log add up to, so the chain seals all of it.
import type { AuditRecord } from '../audit-record.js';
import type { MarkRequest, Review, Sample, Signature } from './review.dto.js';

export interface ReviewRecord extends AuditRecord {
  isGenuine: boolean;
}

/** The `detail` of a mark or a sign-off. Steps are counted from 1, since two replicas' clocks may differ. */
type Step = { step: number } & Partial<MarkRequest>;

export const resourceOf = (reviewId: string): string => `audit/reviews/${reviewId.slice(0, 64)}`;

const signatureOf = ({ actor, actorName, time }: AuditRecord): Signature => ({
  by: actor,
  byName: actorName,
  at: time,
});

/** A record that is not genuine is not believed: a draw then has no members, and a step did not happen. */
export function reviewOf(draw: ReviewRecord, later: ReviewRecord[]): Review {
  const sample: Sample = draw.isGenuine
    ? (JSON.parse(draw.detail ?? '') as Sample)
    : { from: draw.time, to: draw.time, population: 0, members: [] };
  const steps = later
    .filter(({ isGenuine }) => isGenuine)
    .map((record) => ({ record, ...(JSON.parse(record.detail ?? '') as Step) }))
    .sort((a, b) => a.step - b.step);
  const signOff = steps.find(({ record }) => record.action === 'review-sign-off');
  return {
    id: draw.id,
    status: signOff ? 'signed-off' : 'open',
    ...sample,
    members: sample.members.map((member) => {
      const last = steps.findLast(({ actor }) => actor === member.actor);
      if (!last?.verdict) return member;
      return {
        ...member,
        mark: { verdict: last.verdict, comment: last.comment, ...signatureOf(last.record) },
      };
    }),
    drawn: signatureOf(draw),
    signedOff: signOff && signatureOf(signOff.record),
    intact:
      draw.isGenuine && steps.length === later.length && steps.every(({ step }, index) => step === index + 1),
  };
}
