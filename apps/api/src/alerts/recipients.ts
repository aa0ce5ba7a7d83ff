// Who gets a message. It is pure.
import type { Ladder } from './routes-file.js';

export interface Recipient {
  channel: string;
  address: string;
  /** Its place in the ladder from 0, or `offLadder`. */
  rung: number;
  rungName: string;
}

type Address = Pick<Recipient, 'channel' | 'address'>;

/** For someone who was called before the patient came to another ladder. Reaching them reaches no rung. */
export const offLadder = -1;

export const isSameAddress = (a: Address, b: Address): boolean =>
  a.channel === b.channel && a.address === b.address;

/** Each address once, under the highest of these rungs that has it. By default all the rungs. */
export function recipientsAt(ladder: Ladder, rungs = ladder.rungs.map((_, rung) => rung)): Recipient[] {
  const all = ladder.rungs.flatMap(({ name, to }, rung) =>
    rungs.includes(rung) ? to.map((each) => ({ ...each, rung, rungName: name })) : [],
  );
  return all.filter((each) => all.findLast((other) => isSameAddress(each, other)) === each);
}
