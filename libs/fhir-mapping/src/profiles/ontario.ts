import type * as fhir from 'fhir/r4.js';
import { containedIn } from '../base/containment.js';
import { issue } from '../base/issue.js';
import type { Issue } from '../base/issue.js';
import { partsOf } from '../base/links.js';
import { select } from '../paths.js';
import { hl7 } from '../systems.js';
import { extensionSlice, profileIssues } from './profile.js';
import type { Slice } from './constraints.js';
import type { Profile } from './profile.js';

const repository = (name: string): string =>
  `http://ehealthontario.ca/fhir/StructureDefinition/ca-on-medications-${name}`;
const infoway = (name: string): string => `https://fhir.infoway-inforoute.ca/ValueSet/${name}`;

const drugCoding = (name: string, systems: string[], count: Slice['count'], required: string[]): Slice => ({
  path: 'code.coding',
  name: `${name} (${systems.join(' or ')})`,
  where: ({ system = '' }: fhir.Coding) => systems.includes(system),
  count,
  required,
});
const namingSystem = (name: string, scheme = 'https'): string =>
  `${scheme}://ehealthontario.ca/fhir/NamingSystem/${name}`;

export const ontarioMedication: Profile<fhir.Medication> = {
  url: repository('consumer-profile-Medication'),
  required: ['code', 'form.coding', 'form.coding.system', 'form.coding.code', 'form.text'],
  most: { 'code.coding': 8, 'form.coding': 1 },
  slices: [
    // The notes allow a PIN in place of a DIN, but the profile itself fixes the system.
    drugCoding(
      'a drugIdentifier',
      ['http://hl7.org/fhir/NamingSystem/ca-hc-din'],
      [1, 1],
      ['code', 'display'],
    ),
    drugCoding('a drugGeneric', [namingSystem('ca-drug-gen-name')], [0, 1], ['display']),
    drugCoding('a drugClass', [namingSystem('ca-on-drug-class-ahfs')], [0, 3], ['code', 'display']),
    drugCoding('a drugSubclass', [namingSystem('ca-on-drug-subclass-ahfs')], [0, 3], ['code']),
  ],
  unchecked: {
    'code.coding:drugClass.code': infoway('drugclassification'),
    'code.coding:drugSubclass.code': infoway('drugsubclassification'),
    'form.coding': infoway('prescriptiondrugform'),
  },
};

const performerOfType = (type: string): Slice => ({
  path: 'performer',
  name: `a performer of type ${type}`,
  where: ({ actor }: fhir.MedicationDispensePerformer, container) =>
    (containedIn(container, actor)?.resourceType ?? partsOf(actor)?.type ?? actor.type) === type,
  count: [0, 1],
  required: ['actor.reference'],
});

export const ontarioDispense: Profile<fhir.MedicationDispense> = {
  url: repository('consumer-profile-MedicationDispense'),
  required: [
    'contained',
    'identifier',
    'identifier.value',
    'category.coding',
    'category.coding.system',
    'category.coding.code',
    'category.coding.display',
    'medicationReference.reference',
    'subject',
    'subject.reference',
    'authorizingPrescription.reference',
    'quantity',
    'quantity.value',
    'daysSupply.value',
    'whenPrepared',
    'dosageInstruction.timing.repeat',
    'dosageInstruction.timing.repeat.frequency',
    'dosageInstruction.timing.repeat.period',
    'dosageInstruction.timing.repeat.periodUnit',
    'dosageInstruction.route.coding',
    'dosageInstruction.route.coding.system',
    'dosageInstruction.route.coding.code',
    'dosageInstruction.doseAndRate.doseQuantity.value',
  ],
  most: {
    identifier: 1,
    'category.coding': 1,
    performer: 2,
    authorizingPrescription: 1,
    dosageInstruction: 1,
    'dosageInstruction.route.coding': 1,
    'dosageInstruction.doseAndRate': 1,
  },
  allowed: {
    'category.coding.system': [namingSystem('ca-on-medication-dispense-category', 'http')],
    'contained.resourceType': ['Medication', 'MedicationRequest', 'Patient', 'Practitioner', 'Organization'],
  },
  choices: {
    'medication[x]': 'medicationReference',
    'dosageInstruction.asNeeded[x]': 'asNeededBoolean',
    'dosageInstruction.doseAndRate.dose[x]': 'doseQuantity',
  },
  targets: { subject: ['Patient'], 'performer.actor': ['Organization', 'Practitioner'] },
  slices: [
    extensionSlice(repository('ext-refills-remaining')),
    extensionSlice(repository('ext-quantity-remaining')),
    performerOfType('Organization'),
    performerOfType('Practitioner'),
  ],
  rules: [
    (dispense, at) =>
      select<fhir.DomainResource>(dispense, 'contained', at).flatMap(({ value, expression }) =>
        value.resourceType === 'Medication'
          ? profileIssues(ontarioMedication, value, expression, dispense)
          : [],
      ),
  ],
  unchecked: {
    category: infoway('medicationdispensecategory'),
    'quantity.code': 'https://tgateway.infoway-inforoute.ca/vs/prescribedquantityunit',
    'dosageInstruction.route.coding': 'https://terminology.hl7.org/CodeSystem/v3-RouteOfAdministration',
    'dosageInstruction.doseAndRate.doseQuantity.code': infoway('prescribedquantityunit'),
  },
};

export const ontarioRequest: Profile<fhir.MedicationRequest> = {
  url: 'http://ontariohealth.ca/fhir/StructureDefinition/ca-on-ps-profile-medicationrequest',
  required: ['subject.reference'],
  allowed: { status: ['active', 'on-hold', 'cancelled', 'completed', 'stopped', 'draft', 'unknown'] },
  targets: { subject: ['Patient'] },
  slices: [extensionSlice('http://prescribeit.ca/fhir/StructureDefinition/ext-rendered-dosage-instruction')],
  rules: [validityIssues],
  unchecked: {
    medicationCodeableConcept: infoway('prescriptionmedicinalproduct'),
    'dosageInstruction.route.coding:routeSCTCA': infoway('routeofadministration'),
  },
};

function validityIssues({ dispenseRequest }: fhir.MedicationRequest, at: string): Issue[] {
  const { start, end, extension = [] } = dispenseRequest?.validityPeriod ?? {};
  return (start ?? end) || extension.some(({ url }) => url === hl7('data-absent-reason'))
    ? []
    : [
        issue(
          `${at}.dispenseRequest.validityPeriod`,
          'is required, with dates or a data-absent-reason extension',
          'required',
        ),
      ];
}
