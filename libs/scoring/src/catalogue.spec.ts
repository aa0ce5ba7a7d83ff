import * as scoring from '#scoring';

const { catalogueEntries, isOnOxygen, news2, newsLite, oxygenValueOf, parameterOf, shortLabelOf } = scoring;
const listOf = (values) => Object.entries(values).map(([type, value]) => ({ type, value }));
const withOxygen = (oxygen) => ({
  ...news2,
  parameters: [parameterOf(news2, 'SPO2'), { type: 'OXYGEN', name: 'Oxygen', ...oxygen }],
});
const withDevices = (points) =>
  withOxygen({ kind: 'choice', choices: Object.entries(points).map(([value, score]) => ({ value, score })) });
const devices = withDevices({ AIR: 0, MASK: 3, NASAL: 2, HOOD: 4, OTHER: 0, UNKNOWN: 1 });

test('an entry has a range of its own, or else that of news2, whose unit it shares', () => {
  for (const [type, { range, unit }] of catalogueEntries) {
    const parameter = parameterOf(news2, type);
    expect([type, !range]).toEqual([type, !!parameter]);
    if (parameter) expect(unit?.display).toBe(parameter.unit);
  }
});

test('no code and no header stands for two types', () => {
  const names = [...catalogueEntries.values()].flatMap(({ observation, headers }) =>
    [observation?.name, observation?.snomed, observation?.loinc, ...(headers?.split(' ') ?? [])].filter(
      Boolean,
    ),
  );
  expect(names).toEqual([...new Set(names)]);
});

test('an SBAR says the code in English, a word in Swedish, and the name of a site’s parameter', () => {
  const site = { ...news2, parameters: [{ type: 'CRT', name: 'Capillary refill' }] };
  const words = (language) => ['RR', 'HR', 'ACVPU', 'CRT'].map((type) => shortLabelOf(type, language, site));
  expect(words('en')).toEqual(['RR', 'HR', 'ACVPU', 'Capillary refill']);
  expect(words('sv')).toEqual(['AF', 'puls', 'ACVPU', 'Capillary refill']);
});

test.each([
  [{ OXYGEN: false }, news2, false],
  [{ OXYGEN: true }, news2, true],
  [{ O2_FLOW: 0.5 }, news2, true],
  [{ O2_FLOW: 0 }, news2, undefined],
  [{ SPO2: 97 }, news2, undefined],
  [{ OXYGEN: 'AIR' }, devices, false],
  [{ OXYGEN: 'AIR', O2_FLOW: 2 }, devices, true],
  [{ OXYGEN: ' mask ' }, undefined, true],
  [{ OXYGEN: 'HOOD' }, devices, true],
  [{ OXYGEN: 'HOOD' }, undefined, undefined],
  [{ OXYGEN: 'OTHER' }, devices, undefined],
  [{ OXYGEN: 'UNKNOWN' }, devices, undefined],
  [{ OXYGEN: 21 }, withOxygen({ kind: 'number', unit: '%' }), false],
  [{ OXYGEN: 2 }, withOxygen({ kind: 'number', unit: 'l/min' }), true],
])('oxygen is told only from evidence: %j', (values, ruleSet, expected) => {
  expect(isOnOxygen(listOf(values), ruleSet)).toBe(expected);
});

test('a flow implies the oxygen choice with the fewest points', () => {
  expect([news2, devices, newsLite].map(oxygenValueOf)).toEqual([true, 'NASAL', undefined]);
});

test('a saturation on a mask is scored by the table for oxygen', () => {
  const { result } = scoring.scoreSet(devices, listOf({ SPO2: 98, OXYGEN: 'MASK' }), { spo2Scale: 2 });
  expect(result.breakdown[0].score).toBe(3);
});
