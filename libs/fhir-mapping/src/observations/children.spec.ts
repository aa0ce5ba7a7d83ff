import { ageInMonths, measurementsOf, observationsOf } from '#fhir-mapping';
import { builtInRuleSets, parseRuleSet } from '#scoring';
import { normalObstetric, obstetricRuleSet } from '../../../../test/support/obstetric.js';

test.each([
  ['2020-06-15', '2020-06-15', '2020-06-14', 0],
  ['2020-06-15', '2021-06-15', '2021-06-14', 12],
  ['2020-06-15', '2025-06-15', '2025-06-14', 60],
  ['2020-06-15', '2033-06-15', '2033-06-14', 156],
  ['2020-06-15', '2036-06-15', '2036-06-14', 192],
  ['2020-06-15', '2038-06-15', '2038-06-14', 216],
  ['2020-01-01', '2021-01-01', '2020-12-31', 12],
  ['2020-02-29', '2021-03-01', '2021-02-28', 12],
  ['2020-02-29', '2025-03-01', '2025-02-28', 60],
  ['2020-02-29', '2033-03-01', '2033-02-28', 156],
  ['2020-02-29', '2036-02-29', '2036-02-28', 192],
  ['2019-03-01', '2020-03-01', '2020-02-29', 12],
  ['2021-01-31', '2021-03-01', '2021-02-28', 1],
])('born %s, a child completes a month on %s and not on %s', (born, birthday, eve, months) => {
  expect([ageInMonths(born, eve), ageInMonths(born, birthday)]).toEqual([months - 1, months]);
});

test('a birth date without its day gives no age', () => {
  expect(['2020', '2020-06'].map((born) => ageInMonths(born, '2026-01-01'))).toEqual([undefined, undefined]);
});

const npews = builtInRuleSets.find(({ id }) => id === 'npews');
const child = { RR: 110, DISTRESS: 'mild', SPO2: 93, HR: 95, SBP: 100, CRT: 2, ACVPU: 'V', TEMP: 37 };
const occasion = {
  subject: { reference: 'Patient/1' },
  effectiveDateTime: '2026-01-01T00:00:00Z',
  performer: [],
};

function storedAndRead(values, ruleSet) {
  const measurements = Object.entries(values).map(([type, value]) => ({ type, value }));
  const read = [...observationsOf(measurements, occasion, 1, ruleSet).values()].flatMap((each) =>
    measurementsOf(each),
  );
  return Object.fromEntries(
    read.filter(({ value }) => value !== undefined).map(({ type, value }) => [type, value]),
  );
}

test.each([
  [{ O2_DEVICE: 'air' }, false],
  [{ O2_DEVICE: 'air', O2_FLOW: 0 }, false],
  [{ O2_DEVICE: 'NP' }, true],
  [{ O2_DEVICE: 'NP', O2_FLOW: 0.25 }, true],
  [{ O2_DEVICE: 'BiP', O2_PERCENT: 21 }, true],
  [{ O2_PERCENT: 40 }, true],
])(
  'every value of a child with %j is stored, and the saturation says whether on oxygen',
  (oxygen, OXYGEN) => {
    expect(storedAndRead({ ...child, ...oxygen }, npews)).toEqual({ ...child, ...oxygen, OXYGEN });
  },
);

test('a scored diastolic pressure and a site’s choice are stored', () => {
  expect(storedAndRead(normalObstetric, parseRuleSet(obstetricRuleSet))).toEqual(normalObstetric);
});
