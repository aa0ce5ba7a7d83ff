// The least that a client needs to register and admit a patient.
import type { CodeableConcept, Encounter, EncounterLocation, Patient, Reference } from 'fhir/r4.js';
import { birthDateIn, kindOf, personalIdentifiersFor } from './identifiers.js';
import { actCodeSystem, physicalTypeSystem } from './systems.js';

/** A ward, a room or a bed. */
export type PhysicalType = 'wa' | 'ro' | 'bd';

export const physicalType = (code: PhysicalType): CodeableConcept => ({
  coding: [{ system: physicalTypeSystem, code }],
});

export const presenceAt = (location: Reference, type: PhysicalType): EncounterLocation => ({
  location,
  status: 'active',
  physicalType: physicalType(type),
});

export function admissionOf(
  subject: Reference,
  location: Reference,
  type: PhysicalType,
  serviceProvider: Reference,
  start: string,
): Encounter {
  return {
    resourceType: 'Encounter',
    status: 'in-progress',
    class: { system: actCodeSystem, version: '2018-08-12', code: 'IMP', display: 'inpatient encounter' },
    subject,
    period: { start },
    location: [presenceAt(location, type)],
    serviceProvider,
  };
}

/** The birth date and the legal gender are read from the number, where it tells them. */
export function swedishPatientOf(
  identityNumber: string,
  given: string,
  family: string,
  thisYear: number,
): Patient {
  const identifier = personalIdentifiersFor(identityNumber, thisYear);
  const [number = {}] = identifier;
  const gender =
    kindOf(number) === 'reservnummer'
      ? 'unknown'
      : Number(number.value?.at(-2)) % 2 === 0
        ? 'female'
        : 'male';
  return {
    resourceType: 'Patient',
    identifier,
    name: [{ family, given: given.split(/\s+/) }],
    gender,
    birthDate: birthDateIn(number),
  };
}
