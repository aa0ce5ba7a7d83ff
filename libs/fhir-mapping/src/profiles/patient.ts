import type { Coding, Identifier, Patient } from 'fhir/r4.js';
import { issue } from '../base/issue.js';
import type { Issue } from '../base/issue.js';
import { kindOf, personalKinds, readIdentifier } from '../identifiers.js';
import { select } from '../paths.js';
import { cambio, hl7 } from '../systems.js';
import { extensionSlice } from './profile.js';
import type { Slice } from './constraints.js';
import type { Profile } from './profile.js';

const ehrClass = 'urn:openehr:class';
const ehrSystemId = 'urn:openehr:class:EHR:system_id';

export const swedishLabels = 'http://hl7.se/fhir/ig/base/CodeSystem/SecurityLabel';

/** The security labels that give a patient a protected identity. */
export function protectionLabelsOf({ meta }: Patient): Coding[] {
  return (meta?.security ?? []).filter(
    ({ system = swedishLabels, code = '' }) =>
      code === 'LOCIS' ||
      (system === swedishLabels && ['sekretessmarkering', 'skyddadFolkbokforing'].includes(code)),
  );
}

export const isProtected = (patient: Patient): boolean => protectionLabelsOf(patient).length > 0;

/** Swedish identifiers must be well formed. */
export function identifierIssues(
  resource: { identifier?: Identifier[] },
  at: string,
  thisYear: number,
): Issue[] {
  return select<Identifier>(resource, 'identifier', at).flatMap(({ value: identifier, expression }) => {
    const kind = kindOf(identifier);
    const problem = kind && readIdentifier(kind, identifier.value ?? '', thisYear).problem;
    return problem ? [issue(`${expression}.value`, `is not a valid ${kind}: it ${problem}`)] : [];
  });
}

export const patientSe: Profile<Patient> = {
  url: cambio('PatientSe/v1'),
  required: ['identifier', 'identifier.value', 'name', 'gender'],
  forbidden: [
    'active',
    'name.use',
    'name.text',
    'name.prefix',
    'name.suffix',
    'name.period',
    'address.district',
    'address.state',
    'address.period',
    'maritalStatus',
    'multipleBirth[x]',
    'photo',
    'contact',
    'communication',
    'generalPractitioner',
    'managingOrganization',
    'link',
  ],
  most: { name: 1, 'address.line': 2 },
  slices: [
    extensionSlice(cambio('PatientPopulationRegistrationCounty'), 'valueCoding'),
    extensionSlice(cambio('PatientPopulationRegistrationMunicipality'), 'valueCoding'),
    // Cambio's spelling.
    extensionSlice(cambio('PpatientPpopulationRegistrationParish'), 'valueCoding'),
    extensionSlice(cambio('PatientReferMeAs'), 'valueString'),
    extensionSlice(hl7('patient-genderIdentity'), 'valueCodeableConcept'),
    extensionSlice(cambio('HumanNameMiddleName'), 'valueString', 'name.extension', Infinity),
    {
      ...extensionSlice(hl7('iso21090-EN-qualifier'), 'valueCode', 'name._given.extension', Infinity),
      allowed: { valueCode: ['CL'] },
    },
    extensionSlice(hl7('iso21090-ADXP-careOf'), 'valueString', 'address._line.extension'),
    extensionSlice(hl7('iso21090-ADXP-streetAddressLine'), 'valueString', 'address._line.extension'),
  ],
  rules: [ehrIdIssues],
};

const typeCoding = (system: string): Slice => ({
  path: 'identifier.type.coding',
  name: `a coding of ${system}`,
  where: (coding: Coding) => coding.system === system,
  count: [0, 1],
  required: ['code'],
});

export const patientEhrIdSupportSe: Profile<Patient> = {
  url: cambio('PatientEhrIdSupportSe'),
  required: ['identifier', 'telecom.system', 'telecom.value'],
  most: { name: 1 },
  choices: { 'deceased[x]': 'deceasedBoolean' },
  slices: [
    { ...typeCoding(ehrClass), allowed: { code: ['EHR'] } },
    typeCoding(ehrSystemId),
    ...personalKinds.map((kind): Slice => ({
      path: 'identifier',
      name: `a ${kind}`,
      where: (each: Identifier) => kindOf(each) === kind,
      count: [0, 1],
    })),
  ],
  rules: [ehrIdIssues],
};

function ehrIdIssues(patient: Patient, at: string): Issue[] {
  return select<Identifier>(patient, 'identifier', at).flatMap(({ value: identifier, expression }) => {
    const systems = identifier.type?.coding?.map(({ system }) => system) ?? [];
    return systems.includes(ehrClass) && systems.includes(ehrSystemId) && kindOf(identifier)
      ? [
          issue(
            `${expression}.system`,
            'of an openEHR ehr_id must not be that of a Swedish identifier (ehrId-invariant)',
            'invariant',
          ),
        ]
      : [];
  });
}
