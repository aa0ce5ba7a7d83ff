import type { Medication } from 'fhir/r4.js';
import {
  catalogueTypes,
  medicationFromR6,
  medicationToR6,
  ontarioMedication,
  partsOf,
  r6Medication,
} from '#fhir-mapping';
import type { MedicationR6 } from '#fhir-mapping';
import type { ResourceDeclaration } from '../../declaration.js';
import { code, concept, identifier, key, reference } from '../../search/parameters.js';
import { exampleMedication } from './examples.js';

export const medicationAccess: ResourceDeclaration['access'] = {
  read: ['clinician', 'integration'],
  search: ['clinician', 'integration'],
  create: ['integration'],
  update: ['integration'],
};

/** Part of what these search in has a place only in the coming release. */
const items = (resource: Medication): NonNullable<MedicationR6['ingredient']>[number]['item'][] =>
  medicationToR6(resource).ingredient?.map(({ item }) => item) ?? [];

export const medication: ResourceDeclaration<Medication> = {
  type: 'Medication',
  access: medicationAccess,
  examples: { Tablets: exampleMedication },
  profiles: [ontarioMedication],
  nextRelease: { definitions: r6Medication, toR4: medicationFromR6, fromR4: medicationToR6 },
  outsideTypes: catalogueTypes,

  parameters: {
    code: key(concept('code')),
    form: concept('form'),
    identifier: identifier(),
    ingredient: key(
      reference(
        (resource) =>
          items(resource)
            .map((item) => item.reference)
            .filter(partsOf),
        'Medication',
        'Substance',
        'SubstanceDefinition',
      ),
    ),
    'ingredient-code': key(concept((resource) => items(resource).map((item) => item.concept))),
    'lot-number': key(code('batch.lotNumber')),
    marketingauthorizationholder: key(reference('manufacturer', 'Organization')),
    // The source's expression reads `identifier`, and its text means the instance's. Both are found.
    'serial-number': identifier((resource) => [
      ...(resource.identifier ?? []),
      ...(medicationToR6(resource).instance?.identifier ?? []),
    ]),
    status: code('status'),
  },
  date: { names: ['expiration-date'], of: ({ batch }) => batch?.expirationDate },
};
