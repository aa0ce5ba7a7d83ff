import fc from 'fast-check';
import * as fhir from '#fhir-mapping';

fc.configureGlobal({ seed: 600, numRuns: 200 });

test('measurements survive the way to conforming Observations and back', () => {
  const whole = (min, max) => fc.integer({ min, max });
  const sets = fc.record(
    {
      RR: whole(0, 100),
      SPO2: whole(30, 100),
      OXYGEN: fc.boolean(),
      SBP: whole(100, 350),
      DBP: whole(0, 100),
      HR: whole(0, 350),
      ACVPU: fc.constantFrom(...'ACVPU'),
      TEMP: whole(200, 460).map((tenths) => tenths / 10),
      O2_FLOW: whole(1, 15),
      PAIN: whole(0, 10),
    },
    { requiredKeys: ['SPO2', 'OXYGEN', 'SBP'] },
  );
  const occasion = {
    subject: { reference: 'Patient/1' },
    effectiveDateTime: '2026-10-24T08:00:00Z',
    performer: [{ reference: 'Practitioner/1' }],
  };

  fc.assert(
    fc.property(sets, fc.constantFrom(1, 2), (values, scale) => {
      const observations = fhir.observationsOf(
        Object.entries(values).map(([type, value]) => ({ type, value })),
        occasion,
        scale,
      );
      const back = [...observations.values()].flatMap((observation) => {
        const profile = fhir.observationProfiles.find(
          ({ url }) => url === fhir.kindOfObservation(observation).url,
        );
        expect([
          ...fhir.baseIssues(observation, ''),
          ...fhir.profileIssues(profile, observation, ''),
        ]).toEqual([]);
        return fhir.measurementsOf(observation, observation.contained?.[0]);
      });
      expect(Object.fromEntries(back.map(({ type, value }) => [type, value]))).toEqual(values);
      expect(fhir.spo2ScaleOf(observations.get('SPO2'))).toBe(scale);
    }),
  );
});

describe('Medication loses nothing', () => {
  const word = fc.constantFrom('a', 'b', 'c');
  const some = (fields, requiredKeys = []) =>
    fc
      .record(fields, { requiredKeys, noNullPrototype: true })
      .filter((value) => Object.keys(value).some((name) => name !== 'id'));
  const list = (item) => fc.array(item, { minLength: 1, maxLength: 2 });
  const element = { id: word, extension: list(word.map((valueString) => ({ url: 'urn:x', valueString }))) };
  const concept = some({ ...element, text: word });
  const quantity = fc.constantFrom('1', '2.50', '1e2').map((value) => fhir.parseJson(`{"value":${value}}`));
  const ratio = fc.record({ numerator: quantity, denominator: quantity }, { noNullPrototype: true });
  const to = (...types) => fc.constantFrom(...types).map((type) => ({ reference: `${type}/1` }));
  const joined = (...parts) => fc.tuple(...parts).map((values) => Object.assign({}, ...values));
  const batch = { ...element, lotNumber: word, expirationDate: fc.constant('2027') };
  const shared = {
    resourceType: fc.constant('Medication'),
    ...element,
    code: concept,
    status: fc.constant('active'),
  };

  const r4 = some(
    {
      ...shared,
      manufacturer: to('Organization'),
      form: concept,
      amount: ratio,
      batch: some(batch),
      ingredient: list(
        joined(
          some({ ...element, isActive: fc.boolean(), strength: ratio }),
          fc.oneof(some({ itemCodeableConcept: concept }), some({ itemReference: to('Substance') })),
        ),
      ),
    },
    ['resourceType'],
  );
  const r6 = some(
    {
      ...shared,
      marketingAuthorizationHolder: to('Organization'),
      doseForm: concept,
      definition: to('MedicinalProductDefinition'),
      packageSize: some({ ...element, numberOfItems: quantity, amountPerItem: ratio }).filter(
        (size) => !!(size.numberOfItems ?? size.amountPerItem),
      ),
      instance: some({ ...batch, identifier: list(some({ value: word })) }),
      ingredient: list(
        joined(
          some(
            {
              ...element,
              role: concept,
              item: some({
                ...element,
                concept,
                reference: to('Substance', 'SubstanceDefinition', 'Medication'),
              }),
            },
            ['item'],
          ),
          fc.oneof(
            fc.constant({}),
            some({ strengthRatio: ratio }),
            some({ strengthQuantity: quantity }),
            some({ strengthCodeableConcept: concept }),
          ),
        ),
      ),
    },
    ['resourceType'],
  );
  const throughText = (value) => fhir.parseJson(fhir.stringifyJson(value));

  test.each([
    ['from the coming release to valid R4 and back', r6, fhir.medicationFromR6, fhir.r4, fhir.medicationToR6],
    [
      'from R4 to the coming release and back',
      r4,
      fhir.medicationToR6,
      fhir.r6Medication,
      fhir.medicationFromR6,
    ],
  ])('%s', (_, medications, there, definitions, back) => {
    fc.assert(
      fc.property(medications, (medication) => {
        const converted = throughText(there(medication));
        expect(fhir.baseIssues(converted, '', definitions)).toEqual([]);
        expect(throughText(back(converted))).toEqual(medication);
      }),
    );
  });
});
