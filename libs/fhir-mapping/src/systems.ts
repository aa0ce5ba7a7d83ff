import type { CodeableConcept, Coding } from 'fhir/r4.js';

export const ucum = 'http://unitsofmeasure.org';
export const snomedSystem = 'http://snomed.info/sct';
export const loincSystem = 'http://loinc.org';
export const actCodeSystem = 'http://terminology.hl7.org/CodeSystem/v3-ActCode';
export const physicalTypeSystem = 'http://terminology.hl7.org/CodeSystem/location-physical-type';

export const cambio = (name: string): string => `https://fhir.cambio.se/StructureDefinition/${name}`;
export const hl7 = (name: string): string => `http://hl7.org/fhir/StructureDefinition/${name}`;
export const snomed = (code: string): Coding => ({ system: snomedSystem, code });
export const loinc = (code: string): Coding => ({ system: loincSystem, code });

export function hasCoding(concept: CodeableConcept | undefined, ...wanted: Coding[]): boolean {
  return !!concept?.coding?.some(({ system, code }) =>
    wanted.some((each) => each.code === code && each.system === system),
  );
}

/** In whichever system. */
export function hasCode(concept: CodeableConcept | undefined, ...codes: string[]): boolean {
  return !!concept?.coding?.some(({ code }) => code !== undefined && codes.includes(code));
}
