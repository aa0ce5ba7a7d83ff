// Reads the Parameters of $merge and $unmerge, and finds the two Patients that they name.
import type { Identifier, Parameters, Patient, Reference } from 'fhir/r4.js';
import { baseIssues, isObject, partsOf } from '#fhir-mapping';
import { badRequest, unprocessable } from '../../../platform/failure.js';
import type { Stored } from '../../../record/store/stored.js';
import type { ReadWork } from '../../../record/unit-of-work.js';
import type { ResourceDeclaration } from '../../declaration.js';
import { refuseIfAny } from '../../outcome.js';
import { matchesOf } from '../../search/query-reader.js';
import type { SearchParameter } from '../../search/parameters.js';

export const mergeInputs = {
  'source-patient': { type: 'Reference', max: '1' },
  'source-patient-identifier': { type: 'Identifier', max: '*' },
  'target-patient': { type: 'Reference', max: '1' },
  'target-patient-identifier': { type: 'Identifier', max: '*' },
  preview: { type: 'boolean', max: '1' },
} as const;

const valueNames = {
  Reference: 'valueReference',
  Identifier: 'valueIdentifier',
  boolean: 'valueBoolean',
} as const;
const mostParameters = 20;

export interface NamedPatient {
  side: 'source' | 'target';
  reference?: Reference;
  identifiers: Identifier[];
}

export interface MergeInputs {
  source: NamedPatient;
  target: NamedPatient;
  isPreview: boolean;
}

export function inputsOf(body: unknown): MergeInputs {
  if (!isObject(body) || body.resourceType !== 'Parameters')
    throw badRequest('The body must be Parameters, with source-patient and target-patient.');
  refuseIfAny(baseIssues(body, 'Parameters'));
  const { parameter = [] } = body as unknown as Parameters;
  if (parameter.length > mostParameters) throw badRequest(`At most ${mostParameters} parameters are taken.`);
  const named = (name: string): typeof parameter => parameter.filter((each) => each.name === name);

  const faults = parameter.flatMap((each) => {
    const [, input] = Object.entries(mergeInputs).find(([name]) => name === each.name) ?? [];
    if (!input)
      return [
        `${each.name.slice(0, 80)} is not among the parameters: ${Object.keys(mergeInputs).join(', ')}.`,
      ];
    if (each[valueNames[input.type]] === undefined)
      return [`${each.name} must be a ${valueNames[input.type]}.`];
    return input.max === '1' && named(each.name)[1] === each ? [`${each.name} is given more than once.`] : [];
  });
  const patientOf = (side: NamedPatient['side']): NamedPatient => {
    const reference = named(`${side}-patient`)[0]?.valueReference;
    const identifiers = [
      ...named(`${side}-patient-identifier`).map(({ valueIdentifier }) => valueIdentifier),
      reference?.identifier,
    ].filter((each) => each !== undefined);
    if (reference?.reference === undefined && identifiers.length === 0)
      faults.push(`${side}-patient or ${side}-patient-identifier is required.`);
    if (reference?.reference !== undefined && partsOf(reference)?.type !== 'Patient')
      faults.push(`${side}-patient must be a reference like Patient/{id}.`);
    if (identifiers.some(({ system, value }) => !system || !value))
      faults.push(`An identifier of the ${side} needs a system and a value.`);
    return { side, reference, identifiers };
  };
  const [source, target] = [patientOf('source'), patientOf('target')];
  if (faults.length > 0)
    throw badRequest(faults.map((message) => ({ field: 'Parameters.parameter', message })));
  return { source, target, isPreview: named('preview')[0]?.valueBoolean ?? false };
}

/** The Patient that has all the identifiers. One that is merged has given its own to the survivor. */
export async function findPatient(
  { side, reference, identifiers }: NamedPatient,
  { parameters }: ResourceDeclaration,
  { store }: ReadWork,
): Promise<Stored<Patient>> {
  const id = partsOf(reference)?.id;
  const escaped = (text = ''): string => text.replace(/[\\,|$]/g, '\\$&');
  const keys = identifiers.map(({ system, value }) =>
    matchesOf('identifier', parameters.identifier as SearchParameter, [
      `${escaped(system)}|${escaped(value)}`,
    ]),
  );
  const [holder] = keys.length > 0 ? await store.all<Patient>({ type: 'Patient', keys }) : [];
  const patient = id === undefined ? holder : await store.byId<Patient>('Patient', id);
  const field = 'Parameters.parameter';
  if (!patient)
    throw unprocessable([{ field, issueType: 'not-found', message: `The ${side} patient is not found.` }]);
  if (keys.length > 0 && !(await store.recordsOf([patient.id])).some((each) => each.id === holder?.id))
    throw unprocessable([{ field, message: `An identifier of the ${side} is not that of ${patient.path}.` }]);
  return patient;
}
