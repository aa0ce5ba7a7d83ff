import { isDeepStrictEqual } from 'node:util';
import type { MedicationDispense } from 'fhir/r4.js';
import { claims, doseDispensingDispense, ontarioDispense } from '#fhir-mapping';
import type { ResourceDeclaration } from '../fhir/declaration.js';
import { exampleToken } from '../fhir/examples.js';
import { code, concept, identifier, identifierTerms, key, reference } from '../fhir/search/parameters.js';
import type { Draft } from '../fhir/writing/draft.js';
import { exampleDispense } from './examples.js';
import { medicationAccess } from './medication.js';

/** The two statuses that Cambio documents are not R4 codes. */
const machineStatuses = new Map([
  ['active', 'completed'],
  ['cancel', 'cancelled'],
]);
const underWay = ['preparation', 'in-progress', 'on-hold', 'unknown'];
const isOntario = (resource: MedicationDispense): boolean => claims(resource, ontarioDispense);

export const medicationDispense: ResourceDeclaration<MedicationDispense> = {
  type: 'MedicationDispense',
  belongsToPatient: true,
  access: medicationAccess,
  examples: { 'A dose': exampleDispense('dose-1') },
  profiles: [doseDispensingDispense, ontarioDispense],
  defaultProfile: () => doseDispensingDispense,
  // Ontario's profile carries its patient as a contained resource.
  mayLackPatient: isOntario,

  receive(raw) {
    if (typeof raw.status === 'string')
      raw.status = machineStatuses.get(raw.status.toLowerCase()) ?? raw.status;
  },
  unique: {
    // In Ontario the identifier is the prescription's number, which every refill shares.
    terms: (resource, thisYear) =>
      isOntario(resource)
        ? []
        : identifierTerms(
            (resource.identifier ?? []).map((each) => ({ system: '', ...each })),
            thisYear,
          ),
    conflict: 'A dispense for another patient, or another entry of the bundle, has this identifier.',
  },
  repeat,

  parameters: {
    prescription: key(reference('authorizingPrescription', 'MedicationRequest')),
    identifier: identifier(),
    medication: key(reference('medicationReference', 'Medication')),
    code: key(concept('medicationCodeableConcept')),
    status: code('status'),
  },
  date: { names: ['whenhandedover'], of: ({ whenHandedOver }) => whenHandedOver },
  includes: {
    encounter: { path: 'context' },
    location: { path: 'location' },
    subject: { path: 'subject' },
    performer: { path: 'performer.actor' },
  },
  searchExample: { subject: exampleToken },
};

/** A resend changes nothing, so one that arrives late cannot undo a cancel. */
function repeat(held: MedicationDispense, draft: Draft<MedicationDispense>): MedicationDispense | undefined {
  const { resource } = draft;
  if (resource.status === 'cancelled' && held.status !== 'cancelled') {
    draft.detail = 'Cancelled';
    return {
      ...held,
      status: 'cancelled',
      statusReasonCodeableConcept: resource.statusReasonCodeableConcept,
    };
  }
  if (underWay.includes(held.status) && resource.status !== held.status) return resource;

  const elements = [
    'status',
    'quantity',
    'medicationReference',
    'medicationCodeableConcept',
    'authorizingPrescription',
  ] as const;
  const differing = elements.filter((element) => !isDeepStrictEqual(held[element], resource[element]));
  if (differing.length > 0)
    draft.warnings.push(
      `A dispense with this identifier is stored, with another ${differing.join(' and ')}. It was left as it is.`,
    );
  return undefined;
}
