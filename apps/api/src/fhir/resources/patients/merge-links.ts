// How a merge shows in the two Patients. Each function gives a new resource, and changes nothing.
import type { Identifier, Patient, PatientLink } from 'fhir/r4.js';
import { idIn, isMergeLink, normalizedFor, protectionLabelsOf, referenceTo } from '#fhir-mapping';
import { timeOfId } from '../../../platform/ids.js';
import { yearOf } from '../../../platform/time.js';

const orNone = <T>(list: T[]): T[] | undefined => (list.length > 0 ? list : undefined);

const readIn = (patient: Patient, identifier: Identifier): Identifier =>
  normalizedFor(patient, identifier, yearOf(timeOfId(patient.id ?? '')));

/** Whether `patient` has this identifier of `owner`, in any spelling. */
export function hasIdentifier(patient: Patient, identifier: Identifier, owner: Patient): boolean {
  const wanted = readIn(owner, identifier);
  return (patient.identifier ?? [])
    .map((each) => readIn(patient, each))
    .some(({ system, value }) => system === wanted.system && value === wanted.value);
}

function withLink(patient: Patient, type: PatientLink['type'], { id = '' }: Patient): Patient {
  return {
    ...patient,
    link: [...(patient.link ?? []), { other: referenceTo({ type: 'Patient', id }), type }],
  };
}

export function withoutLinkTo(patient: Patient, otherId: string): Patient {
  const kept = (patient.link ?? []).filter(
    (link) => !isMergeLink(link, patient) || idIn(link.other) !== otherId,
  );
  return { ...patient, link: orNone(kept) };
}

/** The very same resource if it has all the other's protection already. */
export function withProtectionOf(patient: Patient, other: Patient): Patient {
  const own = protectionLabelsOf(patient).map(({ code }) => code);
  const added = protectionLabelsOf(other).filter(({ code }) => !own.includes(code));
  if (added.length === 0) return patient;
  return { ...patient, meta: { ...patient.meta, security: [...(patient.meta?.security ?? []), ...added] } };
}

export function asReplaced(source: Patient, target: Patient): Patient {
  return { ...withLink(withProtectionOf(source, target), 'replaced-by', target), active: false };
}

/** The old numbers are written out in full, since the target's birth date could give them another century. */
export function asSurvivor(target: Patient, source: Patient): Patient {
  const old = (source.identifier ?? [])
    .filter((each) => !hasIdentifier(target, each, source))
    .map((each): Identifier => ({ ...each, use: 'old', value: readIn(source, each).value }));
  const identifier = [...(target.identifier ?? []), ...old];
  return { ...withLink(withProtectionOf(target, source), 'replaces', source), identifier };
}

/** The identifiers that `heir` has only because it replaced `source`. */
export function inheritedFrom(source: Patient, heir: Patient): Identifier[] {
  return (heir.identifier ?? []).filter((each) => each.use === 'old' && hasIdentifier(source, each, heir));
}
