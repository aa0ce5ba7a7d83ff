// Which care unit recorded a resource. A patient may block what one unit recorded from the others.
import type { Encounter, Organization, PractitionerRole } from 'fhir/r4.js';
import { idIn } from '#fhir-mapping';
import { hsaIdOf } from '../../directory/locations.js';
import { Stored } from '../../record/store/stored.js';
import type { Target } from '../../record/store/stored.js';
import type { UnitOfWork } from '../../record/unit-of-work.js';
import type { Draft } from './draft.js';

/**
 * An encounter is its service provider's. Anything else is the unit's of the clinician who first wrote it;
 * what a system or a patient wrote is the unit's that it names, as a performer or through its encounter.
 */
export async function careUnitOf(draft: Draft, work: UnitOfWork): Promise<string | null> {
  if (!draft.patientId || draft.type === 'Patient') return null;
  const own = draft.type === 'Encounter' ? await unitBehind(draft, work) : undefined;
  const known = own ?? draft.previous?.careUnit ?? work.careUnit;
  if (known) return known;

  const isEncounter = ({ type }: Target): number => Number(type === 'Encounter');
  for (const target of [...draft.targets.values()].sort((a, b) => isEncounter(a) - isEncounter(b))) {
    const unit = await unitBehind(target, work);
    if (unit) return unit;
  }
  return null;
}

async function unitBehind(target: Target | undefined, work: UnitOfWork): Promise<string | undefined> {
  if (target?.type === 'Organization') return hsaIdOf(target.resource as Organization);
  if (target?.type !== 'Encounter' && target?.type !== 'PractitionerRole') return undefined;
  const { serviceProvider, organization } = target.resource as Partial<Pick<Encounter, 'serviceProvider'>> &
    PractitionerRole;
  const reference = serviceProvider ?? organization;
  return unitBehind(
    target instanceof Stored
      ? await work.store.byId('Organization', idIn(reference))
      : (target as Draft).targetOf(reference),
    work,
  );
}
