// What the examples of the API docs have in common. They work with the tokens of `vaka token`.
import type { Reference } from 'fhir/r4.js';
import { hsaIdentifier, identifierSystems } from '#fhir-mapping';
import { trialCareUnit, trialIdentityNumber, trialNurse } from '../auth/local-issuer.js';

export const exampleIdentifier = { system: identifierSystems.personnummer, value: trialIdentityNumber };
export const exampleToken = `${exampleIdentifier.system}|${exampleIdentifier.value}`;
export const exampleTime = '2026-10-24T08:30:00+02:00';

export const examplePatient: Reference = { type: 'Patient', identifier: exampleIdentifier };
export const exampleNurse: Reference = { type: 'Practitioner', identifier: hsaIdentifier(trialNurse) };
export const exampleCareUnit: Reference = { type: 'Organization', identifier: hsaIdentifier(trialCareUnit) };
export const exampleRole: Reference = {
  type: 'PractitionerRole',
  identifier: hsaIdentifier('SE0000000000-8001'),
};
export const exampleWard: Reference = { type: 'Location', identifier: hsaIdentifier('SE0000000000-2001') };
