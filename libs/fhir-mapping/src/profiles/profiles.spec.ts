// One test for each required and forbidden element. The tables follow the published profiles, not Vaka's declarations.
import * as fhir from '#fhir-mapping';
import {
  admission,
  chartOf,
  hsa,
  invalidation,
  patientOf,
  sct,
  visit,
} from '../../../../test/support/fhir.js';
import {
  carePlanFor,
  coded,
  dispenseOf,
  ontarioDispense,
  ontarioMedication,
  ontarioRequestFor,
  prescriptionFor,
} from '../../../../test/support/medication.js';

const nurse = { claims: { employeeHsaId: 'SE1-1', healthCareUnitHsaId: 'SE1-2' } };
const patient = { resourceType: 'Patient', id: '1' };
const identifier = [{ system: 'urn:x', value: '1' }];
const { sign, news2 } = chartOf(nurse, patient);
const observationProfile = (name) =>
  fhir.observationProfiles.find(({ url }) => url.includes(`Observation${name}Lite`));

const everyObservation = {
  required: 'subject effectiveDateTime performer identifier.system identifier.value',
  forbidden:
    'basedOn partOf focus issued dataAbsentReason interpretation bodySite method specimen device referenceRange',
};
const measured = 'valueQuantity valueQuantity.value valueQuantity.system valueQuantity.code';
const observation = (name, example, required, forbidden = 'hasMember derivedFrom component') => [
  observationProfile(name),
  { ...example, identifier },
  `${everyObservation.required} ${required}`,
  `${everyObservation.forbidden} ${forbidden}`,
];

/** A profile, an example that conforms, and its required and forbidden elements. */
const profiles = [
  observation('RespiratoryRate', sign('RR'), measured),
  observation('HeartRate', sign('HR'), measured),
  observation('OxygenSaturation', sign('SPO2'), measured, 'derivedFrom component'),
  observation(
    'BodyTemperature',
    sign('TEMP'),
    `${measured} valueQuantity.unit`,
    'hasMember derivedFrom component note',
  ),
  observation(
    'BP',
    sign('SBP'),
    'component component.valueQuantity component.valueQuantity.value',
    'hasMember derivedFrom valueQuantity',
  ),
  observation('Acvpu', sign('ACVPU'), 'valueCodeableConcept valueCodeableConcept.coding'),
  observation(
    'PainNrs',
    sign('PAIN', 3, { note: [{ text: 'x' }] }),
    'valueCodeableConcept valueCodeableConcept.coding.code',
    'hasMember derivedFrom note.time identifier.use identifier.type identifier.period identifier.assigner',
  ),
  observation('News2', news2([{ reference: 'Observation/1' }]), 'derivedFrom', 'hasMember component'),
  [
    fhir.patientSe,
    patientOf('191212121212', { address: [{ city: 'Ystad' }] }),
    'identifier name gender',
    `active name.use name.text name.prefix name.suffix name.period address.district address.state address.period maritalStatus
     multipleBirthBoolean photo contact communication generalPractitioner managingOrganization link`,
  ],
  [
    fhir.patientEhrIdSupportSe,
    { ...patient, identifier, telecom: [{ system: 'email', value: 'a@example.org' }] },
    'identifier telecom.system telecom.value',
    'deceasedDateTime',
  ],
  [
    fhir.organizationSeVendorLite,
    { resourceType: 'Organization', name: 'x', identifier: [hsa('SE1-2')], type: [sct('43741000')] },
    'name identifier type',
    '',
  ],
  [
    fhir.locationUnitSe,
    { resourceType: 'Location', managingOrganization: { reference: 'Organization/1' } },
    'managingOrganization',
    '',
  ],
  [
    fhir.provenanceStatusSe,
    invalidation(nurse, { resourceType: 'Observation', id: '1' }),
    'activity reason',
    '',
  ],
  [
    fhir.encounterLite,
    admission(nurse, patient, { resourceType: 'Location', id: '1' }, { identifier }),
    `identifier.system identifier.value class.system class.version class.code class.display subject period period.start location
     location.status location.physicalType serviceProvider`,
    `identifier.use identifier.type identifier.period identifier.assigner statusHistory class.userSelected classHistory type serviceType
     priority episodeOfCare basedOn participant appointment length reasonCode reasonReference diagnosis account hospitalization
     location.period partOf`,
  ],
  [fhir.encounterOutpatient, visit(patient), 'subject class.code', ''],
  [
    fhir.coordinatedCarePlan,
    carePlanFor(patient, { activity: [{ detail: { kind: 'Task', status: 'completed' } }] }),
    '',
    `identifier instantiatesCanonical instantiatesUri basedOn replaces partOf encounter period author careTeam addresses ${`instantiatesCanonical
      instantiatesUri reasonCode reasonReference statusReason doNotPerform scheduledString location performer productReference dailyAmount
      quantity`.replace(/\w+/g, 'activity.detail.$&')}`,
  ],
  [
    fhir.careNote,
    { resourceType: 'QuestionnaireResponse', status: 'completed', subject: { reference: 'Patient/1' } },
    'subject',
    '',
  ],
  [
    fhir.doseDispensingRequest,
    prescriptionFor(patient),
    '',
    'instantiatesCanonical instantiatesUri courseOfTherapyType insurance eventHistory',
  ],
  [
    fhir.doseDispensingDispense,
    dispenseOf({ resourceType: 'MedicationRequest', id: '1' }, { status: 'completed' }),
    '',
    'partOf type detectedIssue eventHistory',
  ],
  [
    fhir.ontarioMedication,
    ontarioMedication,
    'code code.coding code.coding.code code.coding.display form.coding form.coding.system form.coding.code form.text',
    '',
  ],
  [fhir.ontarioRequest, ontarioRequestFor(patient), 'subject.reference dispenseRequest.validityPeriod', ''],
  [
    fhir.ontarioDispense,
    ontarioDispense,
    `contained contained.code identifier identifier.value category.coding category.coding.system category.coding.code category.coding.display
     medicationReference.reference subject subject.reference authorizingPrescription.reference quantity quantity.value daysSupply.value
     whenPrepared ${`timing.repeat timing.repeat.frequency timing.repeat.period timing.repeat.periodUnit route.coding route.coding.system
      route.coding.code doseAndRate.doseQuantity.value`.replace(/\S+/g, 'dosageInstruction.$&')}`,
    'medicationCodeableConcept dosageInstruction.asNeededCodeableConcept dosageInstruction.doseAndRate.doseRange',
  ],
];

/** The elements at fault once `path` is set to `value`, without their indexes. */
function faultsWith(profile, example, path, value) {
  const resource = JSON.parse(JSON.stringify(example));
  const names = path.split('.');
  const parent = names.slice(0, -1).reduce((element, name) => [element[name]].flat()[0], resource);
  if (value === undefined) delete parent[names.at(-1)];
  else parent[names.at(-1)] = value;
  return fhir
    .profileIssues(profile, resource, '')
    .map(({ expression }) => expression.slice(1).replace(/\[\d+\]/g, ''));
}

describe.each(profiles.map((row) => [row[0].url.split('Definition/')[1], ...row]))(
  '%s',
  (_, profile, example, required, forbidden) => {
    test('has an example that conforms', () => {
      const resource = fhir.copyOf(example);
      expect([...fhir.baseIssues(resource, ''), ...fhir.profileIssues(profile, resource, '')]).toEqual([]);
    });

    for (const path of required.match(/\S+/g) ?? []) {
      test(`requires ${path}`, () => {
        const name = path.replace(/(value|effective)[A-Z]\w+$/, '$1');
        expect(faultsWith(profile, example, path)).toEqual([name]);
      });
    }
    for (const path of forbidden.match(/\S+/g) ?? []) {
      test(`forbids ${path}`, () => {
        expect(faultsWith(profile, example, path, { id: 'x' })).toContain(path);
      });
    }
  },
);

test.each(
  [
    [fhir.patientSe, 'name', [{ family: 'a' }, { family: 'b' }]],
    [fhir.patientSe, 'address.line', ['1', '2', '3']],
    [fhir.encounterLite, 'class.code', 'EMER'],
    [fhir.coordinatedCarePlan, 'intent', 'order'],
    [fhir.coordinatedCarePlan, 'category', [coded('XYZ')]],
    [fhir.coordinatedCarePlan, 'activity.detail.kind', 'Appointment'],
    [fhir.doseDispensingRequest, 'intent', 'plan'],
    [fhir.ontarioRequest, 'status', 'entered-in-error'],
    [
      fhir.ontarioMedication,
      'code.coding',
      [...ontarioMedication.code.coding, ...ontarioMedication.code.coding],
    ],
    [fhir.ontarioDispense, 'category.coding.system', 'urn:x'],
    [fhir.ontarioDispense, 'performer', [...ontarioDispense.performer, ...ontarioDispense.performer]],
  ].map(([profile, ...rest]) => [profile.url.split('Definition/')[1], ...rest, profile]),
)('%s refuses this %s', (_, path, value, profile) => {
  expect(faultsWith(profile, profiles.find(([each]) => each === profile)[1], path, value)).toEqual([path]);
});
