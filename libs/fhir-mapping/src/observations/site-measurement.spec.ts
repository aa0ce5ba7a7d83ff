import fc from 'fast-check';
import * as fhir from '#fhir-mapping';
import { isOnOxygen, news2, parseRuleSet } from '#scoring';

fc.configureGlobal({ seed: 601, numRuns: 500 });

const occasion = {
  subject: { reference: 'Patient/1' },
  effectiveDateTime: '2026-10-24T08:00:00Z',
  performer: [{ reference: 'Practitioner/1' }],
};
const number = (type, unit, upTo) => ({
  type,
  name: `Our ${type}`,
  kind: 'number',
  unit,
  precision: 1,
  tables: [{ bands: [{ above: -1, upTo, score: 0 }] }],
});
const choice = (type, points) => ({
  type,
  name: `Our ${type}`,
  kind: 'choice',
  choices: Object.entries(points).map(([value, score]) => ({ value, score })),
});
const builtIn = (type) => news2.parameters.find((parameter) => parameter.type === type);
const ruleSetOf = (...parameters) => parseRuleSet({ ...news2, id: 'site', parameters });
const listOf = (values) => Object.entries(values).map(([type, value]) => ({ type, value }));
const stored = (values, ...parameters) =>
  fhir.observationsOf(listOf(values), occasion, 1, ruleSetOf(...parameters));

function issuesOf(observation) {
  const { url } = fhir.kindOfObservation(observation);
  const profile = fhir.observationProfiles.find((each) => each.url === url);
  return [...fhir.baseIssues(observation, ''), ...fhir.profileIssues(profile, observation, '')];
}

test('every value of a site’s set is stored in a valid Observation, and reads back the same in its unit', () => {
  const ways = [
    [builtIn('RR'), number('RR', 'breaths/min', 150)],
    [builtIn('SPO2'), number('SPO2', '%', 100)],
    [
      builtIn('OXYGEN'),
      choice('OXYGEN', { AIR: 0, NASAL: 1, MASK: 2, OTHER: 0 }),
      number('OXYGEN', '%', 100),
    ],
    [builtIn('SBP'), number('SBP', 'kPa', 50)],
    [number('DBP', 'mmHg', 300), number('DBP', 'kPa', 40)],
    [builtIn('HR'), choice('HR', { REGULAR: 0, IRREGULAR: 1 })],
    [builtIn('ACVPU'), choice('ACVPU', { A: 0, ASLEEP: 0, U: 3 })],
    [builtIn('TEMP'), number('TEMP', '°F', 115)],
    [number('O2_FLOW', 'l/min', 3), number('O2_FLOW', 'mL/min', 200)],
    [number('PAIN', 'points', 10), number('PAIN', 'mm', 100)],
    [
      number('LACTATE', 'mmol/L', 30),
      { ...builtIn('OXYGEN'), type: 'BLEEDING' },
      choice('LOCHIA', { HEAVY: 3 }),
    ],
  ];
  const valuesOf = ({ choices, plausible, tables }) =>
    choices
      ? fc.constantFrom(...choices.map(({ value }) => value))
      : fc
          .integer({ min: 2 * (plausible?.from ?? 0), max: 2 * tables[0].bands.at(-1).upTo })
          .map((halves) => halves / 2);
  const measured = ways.map((options) =>
    fc.option(
      fc.constantFrom(...options).chain((parameter) => fc.tuple(fc.constant(parameter), valuesOf(parameter))),
      { freq: 3 },
    ),
  );
  const sets = fc.tuple(...measured).map((all) => all.filter(Boolean));

  fc.assert(
    fc.property(sets, fc.constantFrom(1, 2), (set, scale) => {
      fc.pre(set.length > 0);
      const ruleSet = ruleSetOf(...set.map(([parameter]) => parameter));
      const values = Object.fromEntries(set.map(([{ type }, value]) => [type, value]));
      const observations = fhir.observationsOf(listOf(values), occasion, scale, ruleSet);
      expect(fhir.observationTypesOf(listOf(values), ruleSet)).toEqual([...observations.keys()]);

      const back = {};
      for (const [key, observation] of observations) {
        const kind = fhir.kindOfObservation(observation);
        fhir.completeCodes(observation, kind);
        observation.meta = { ...observation.meta, profile: [kind.url] };
        expect(issuesOf(observation)).toEqual([]);
        expect(fhir.kindOfObservation(observation)).toEqual({ ...kind, type: key });

        for (const { type, value } of fhir.measurementsOf(observation)) {
          const { unit } = set.find(([parameter]) => parameter.type === type)?.[0] ?? {};
          if (['kPa', '°F', 'mL/min', 'mm'].includes(unit)) expect(observation.valueQuantity.unit).toBe(unit);
          const isImplied = key === 'SPO2' && type === 'OXYGEN' && values.OXYGEN !== value;
          if (isImplied) expect(value).toBe(isOnOxygen(listOf(values), ruleSet));
          else back[type] = value;
        }
      }
      expect(back).toEqual(values);
    }),
  );
});

test.each([
  ['MASK', [{ type: 'OXYGEN', value: true }]],
  ['AIR', [{ type: 'OXYGEN', value: false }]],
  ['OTHER', []],
])('a saturation beside OXYGEN %s says no more than can be told', (OXYGEN, said) => {
  const observations = stored(
    { SPO2: 95, OXYGEN },
    builtIn('SPO2'),
    choice('OXYGEN', { AIR: 0, OTHER: 0, MASK: 2 }),
  );
  expect(fhir.measurementsOf(observations.get('SPO2'))).toEqual([{ type: 'SPO2', value: 95 }, ...said]);
  expect(fhir.measurementsOf(observations.get('OXYGEN'))).toEqual([{ type: 'OXYGEN', value: OXYGEN }]);
});

test('a built-in set, and a unit that is only spelled otherwise, keep the standard profiles', () => {
  const values = { RR: 16, SPO2: 97, OXYGEN: true, O2_FLOW: 2, SBP: 120, DBP: 80, ACVPU: 'A', PAIN: 3 };
  expect(stored(values, ...news2.parameters)).toEqual(fhir.observationsOf(listOf(values), occasion));
  const pulse = stored({ HR: 70 }, number('HR', 'BPM', 300)).get('HR');
  expect(fhir.kindOfObservation(pulse)).toBe(fhir.observationKinds.HR);
});

test('a diastolic pressure with no systolic is stored by itself, in the catalogue’s unit', () => {
  expect(stored({ DBP: 80 }, builtIn('HR')).get('DBP')).toMatchObject({
    code: { coding: [{ system: 'urn:vaka:measurement', code: 'DBP' }] },
    valueQuantity: { value: 80, unit: 'mmHg' },
  });
});

describe('a site’s measurement from a client', () => {
  const ruleSet = ruleSetOf(number('LACTATE', 'mmol/L', 30));
  const lactate = stored({ LACTATE: 2 }, ...ruleSet.parameters).get('LACTATE');
  const own = (code) => ({ system: 'urn:vaka:measurement', code });

  test.each([
    ['no value', { valueQuantity: { unit: 'mmol/L' } }, '.value'],
    ['a text for a value', { valueQuantity: undefined, valueString: 'high' }, '.value'],
    [
      'a code of another system',
      { valueQuantity: undefined, valueCodeableConcept: { coding: [fhir.snomed('1')] } },
      '.value',
    ],
    ['a type in lower case', { code: { coding: [own('constructor')] } }, '.code'],
    ['two types', { code: { coding: [own('LACTATE'), own('HR')] } }, '.code'],
    ['no type', { code: { text: 'Lactate' } }, '.code'],
    ['the code of a pulse', { code: { coding: [own('LACTATE'), fhir.loinc('8867-4')] } }, '.code'],
  ])('is refused with %s', (_, change, place) => {
    const sent = JSON.parse(
      JSON.stringify({ ...lactate, meta: { profile: [fhir.siteMeasurementUrl] }, ...change }),
    );
    expect(issuesOf(sent).map(({ expression }) => expression)).toEqual([place]);
  });
});
