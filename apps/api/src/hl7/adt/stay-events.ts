// What each event does to an Encounter.
import type { Encounter, EncounterLocation } from 'fhir/r4.js';
import { idIn, isOngoing } from '#fhir-mapping';
import { messageFault } from '../fault.js';
import type { Destination } from './beds.js';

interface Facts {
  destination?: Destination;
  /** PV1-45, or else when the event took place. */
  endedAt: Date;
}

export interface StayEvent {
  /** Whether PV1-3 says where the patient is afterwards. Otherwise it is not read. */
  place?: 'required' | 'optional';
  isUndoing?: boolean;
  /** Whether it can apply to a stay that has ended. */
  takesEnded?: boolean;
  apply(encounter: Encounter, facts: Facts): Encounter;
}

const move: StayEvent = {
  place: 'required',
  apply: (encounter, { destination }) => moved(encounter, destination),
};

export const stayEvents = new Map<string, StayEvent>([
  // An admission that is already known can only say where the patient is.
  ['A01', move],
  ['A02', move],
  ['A03', { takesEnded: true, apply: discharged }],
  [
    'A11',
    { isUndoing: true, takesEnded: true, apply: (encounter) => ({ ...encounter, status: 'cancelled' }) },
  ],
  ['A12', { isUndoing: true, place: 'optional', apply: movedBack }],
  ['A13', { isUndoing: true, place: 'optional', takesEnded: true, apply: resumed }],
  ['A17', move],
  ['A21', { apply: (encounter) => ({ ...encounter, status: 'onleave' }) }],
  [
    'A22',
    {
      place: 'optional',
      apply: (encounter, { destination }) => ({ ...moved(encounter, destination), status: 'in-progress' }),
    },
  ],
]);

const isPast = ({ status }: EncounterLocation): boolean => status === 'completed';
const isSame = (a: EncounterLocation | undefined, b: EncounterLocation): boolean =>
  idIn(a?.location) === idIn(b.location);
const isAt = ({ location = [] }: Encounter, { presence }: Destination): boolean =>
  location.some((each) => each.status === 'active' && isSame(each, presence));

/** The old place stays as completed, which is how the board tells a move from a slip. */
function moved(encounter: Encounter, destination: Destination | undefined): Encounter {
  if (!destination || isAt(encounter, destination)) return encounter;
  const past = (encounter.location ?? [])
    .filter((each) => isPast(each) || each.status === 'active')
    .map((each): EncounterLocation => ({ ...each, status: 'completed' }));
  return { ...encounter, location: [...past, destination.presence], serviceProvider: destination.careUnit };
}

/** The place in between leaves no trace, so the plan from before it is in force again. */
function movedBack(encounter: Encounter, { destination }: Facts): Encounter {
  if (!destination) throw messageFault('There is no move to undo.', 'PV1-3', 101);
  if (isAt(encounter, destination)) return encounter;
  const past = encounter.location?.filter(isPast) ?? [];
  const earlier = isSame(past.at(-1), destination.presence) ? past.slice(0, -1) : past;
  return {
    ...encounter,
    location: [...earlier, destination.presence],
    serviceProvider: destination.careUnit,
  };
}

function discharged(encounter: Encounter, { endedAt }: Facts): Encounter {
  if (!isOngoing(encounter)) return encounter;
  const { start = '' } = encounter.period ?? {};
  // A discharge that is stated by its day or minute may seem to come before the admission.
  const end = endedAt.getTime() < Date.parse(start) ? start : endedAt.toISOString();
  return { ...encounter, status: 'finished', period: { ...encounter.period, end } };
}

function resumed(encounter: Encounter, { destination }: Facts): Encounter {
  if (isOngoing(encounter)) return encounter;
  if (encounter.status !== 'finished')
    throw messageFault('The stay has no discharge to undo.', 'PV1-19', 204);
  const { location: places = [], period } = encounter;
  const location = places.map((each, index): EncounterLocation =>
    index === places.length - 1 && places.every(isPast) ? { ...each, status: 'active' } : each,
  );
  return moved(
    { ...encounter, status: 'in-progress', period: { ...period, end: undefined }, location },
    destination,
  );
}
