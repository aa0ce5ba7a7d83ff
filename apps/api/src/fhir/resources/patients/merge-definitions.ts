import type { Identifier, OperationDefinition, Parameters } from 'fhir/r4.js';
import { identifierSystems } from '#fhir-mapping';
import { exampleIdentifier } from '../../examples.js';
import { mergeInputs } from './merge-parameters.js';

export const exampleReserveNumber: Identifier = {
  system: identifierSystems.reservnummer,
  value: '22790814AA01',
};

export const mergeExample: Parameters = {
  resourceType: 'Parameters',
  parameter: [
    { name: 'source-patient-identifier', valueIdentifier: exampleReserveNumber },
    { name: 'target-patient-identifier', valueIdentifier: exampleIdentifier },
  ],
};

const once = { use: 'out', min: 1, max: '1' } as const;

export const unmergeDefinition: OperationDefinition & { url: string } = {
  resourceType: 'OperationDefinition',
  id: 'Patient-unmerge',
  url: 'urn:vaka:operation:Patient-unmerge',
  name: 'Unmerge',
  status: 'active',
  kind: 'operation',
  affectsState: true,
  code: 'unmerge',
  resource: ['Patient'],
  system: false,
  type: true,
  instance: false,
  parameter: [
    ...Object.entries(mergeInputs).map(([name, input]) => ({ name, use: 'in' as const, min: 0, ...input })),
    { name: 'input', ...once, type: 'Parameters' },
    { name: 'outcome', ...once, type: 'OperationOutcome' },
    {
      name: 'later-write',
      use: 'out',
      min: 0,
      max: '*',
      documentation: 'Something that was recorded while the two were merged, for a person to sort.',
      part: [
        { name: 'type', ...once, type: 'code' },
        { name: 'reference', ...once, type: 'uri' },
        { name: 'time', ...once, type: 'instant' },
      ],
    },
  ],
};
