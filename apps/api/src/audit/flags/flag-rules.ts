import type { Span } from '../../platform/time.js';

/** The gravest first, which is the order of a reply. */
export const flagNames = [
  'emergency',
  'own-record',
  'protected-patient',
  'other-unit',
  'many-patients',
  'read-without-documenting',
] as const;
export type FlagName = (typeof flagNames)[number];

const day = 24 * 3_600_000;
/** More patients than a large ward has beds. */
const manyPatients = { moreThan: 40, withinMs: day };
/** A night shift reads before midnight and documents after it, so writes this near the period count too. */
export const documentingMarginMs = day;

/** What a record did to a patient. `listed` is a search that showed several patients. */
export type UseKind = 'emergency' | 'read' | 'listed' | 'wrote' | 'wrote-nearby' | 'other';

/** The records of one user that did the same to one Patient id. */
export interface Use {
  actor: string;
  /** Null for a list that is marked `otherUnit`, since the mark does not say which of its patients it is for. */
  patient: string | null;
  kind: UseKind;
  otherUnit: boolean;
  /** Milliseconds since 1970. */
  first: number;
  last: number;
}

export interface UsedPerson {
  id: string;
  isProtected: boolean;
  /** The members of staff who are this person. */
  actors: string[];
}

export interface Finding {
  flag: FlagName;
  actor: string;
  patient: string | null;
  uses: Use[];
}

/** The flags that one user's uses raise. */
export function findingsOf(actor: string, all: Use[], people: Map<string, UsedPerson>): Finding[] {
  const findings: Finding[] = [];
  const raise = (flag: FlagName, patient: string | null, uses: Use[]): void => {
    if (uses.length > 0) findings.push({ flag, actor, patient, uses });
  };
  const readings: Use[][] = [];

  for (const [patient, own] of byPerson(all, people)) {
    const uses = own.filter(({ kind }) => kind !== 'wrote-nearby');
    const ofKind = (...kinds: UseKind[]): Use[] => own.filter(({ kind }) => kinds.includes(kind));
    const marked = uses.filter(({ otherUnit }) => otherUnit);
    raise('other-unit', patient, marked);
    if (patient === null) continue;

    const person = people.get(own[0]?.patient ?? '');
    raise('emergency', patient, ofKind('emergency'));
    if (person?.actors.includes(actor)) raise('own-record', patient, uses);
    if (person?.isProtected) raise('protected-patient', patient, uses);
    if (ofKind('wrote', 'wrote-nearby').length === 0)
      raise('read-without-documenting', patient, ofKind('read'));
    readings.push(ofKind('read', 'listed'));
  }

  raise('many-patients', null, inBursts(readings.filter((uses) => uses.length > 0)));
  return findings;
}

function byPerson(uses: Use[], people: Map<string, UsedPerson>): Map<string | null, Use[]> {
  const groups = new Map<string | null, Use[]>();
  for (const use of uses) {
    const id = use.patient && (people.get(use.patient)?.id ?? use.patient);
    groups.set(id, [...(groups.get(id) ?? []), use]);
  }
  return groups;
}

/** The readings of the patients whom the user began to read within a day of too many others. */
function inBursts(readings: Use[][]): Use[] {
  const begun = readings.map((uses) => ({ uses, at: spanOfUses(uses).start })).sort((a, b) => a.at - b.at);
  const found: Use[] = [];
  let taken = 0;
  begun.forEach(({ at }, index) => {
    const start = index - manyPatients.moreThan;
    if (at - (begun[start]?.at ?? -Infinity) >= manyPatients.withinMs) return;
    found.push(...begun.slice(Math.max(start, taken), index + 1).flatMap(({ uses }) => uses));
    taken = index + 1;
  });
  return found;
}

export function spanOfUses(uses: Use[]): Span {
  return {
    start: uses.reduce((start, { first }) => Math.min(start, first), Infinity),
    end: uses.reduce((end, { last }) => Math.max(end, last + 1), 0),
  };
}
