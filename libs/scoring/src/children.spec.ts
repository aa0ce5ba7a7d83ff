// Every expected value here is written out from the published chart.
import fc from 'fast-check';
import * as scoring from '#scoring';

const { builtInRuleSets, defaultResponsePolicy: policy, news2, responseFor, scoreSet, totalOf } = scoring;
const npews = builtInRuleSets.find(({ id }) => id === 'npews');
const listOf = (values) =>
  Object.entries(values).flatMap(([type, value]) => (value === undefined ? [] : [{ type, value }]));
const wellAtSeven = {
  RR: 22,
  DISTRESS: 'none',
  SPO2: 98,
  O2_DEVICE: 'air',
  HR: 95,
  SBP: 100,
  CRT: 2,
  ACVPU: 'A',
  TEMP: 37,
};
const scored = (values, options) =>
  scoreSet(npews, listOf({ ...wellAtSeven, ...values }), { ageMonths: 84, ...options });
const pointsFor = (type, value, ageMonths) =>
  scored({ [type]: value }, { ageMonths }).result.breakdown.find((each) => each.type === type).score;

// The points, then the value from which the next points apply, and so on. Each row runs on the
// first and the last month of its age band.
describe.each([
  ['RR', [0, 11], '4 10 2 20 1 30 0 50 1 60 2 70 4'],
  ['RR', [12, 59], '4 10 2 20 0 40 1 50 2 60 4'],
  ['RR', [60, 155], '4 10 2 15 1 20 0 25 1 40 2 50 4'],
  ['RR', [156, 215], '4 10 1 15 0 25 1 30 2 40 4'],
  ['HR', [0, 11], '4 80 2 90 1 110 0 150 1 170 2 180 4'],
  ['HR', [12, 59], '4 60 2 70 1 90 0 140 1 150 2 170 4'],
  ['HR', [60, 155], '4 60 2 70 1 80 0 120 1 140 2 160 4'],
  ['HR', [156, 215], '4 50 2 60 1 70 0 100 1 120 2 130 4'],
  ['SBP', [0, 11], '4 50 2 60 1 70 0 90 1 100 2 110 4'],
  ['SBP', [12, 59], '4 50 2 60 1 80 0 100 1 120 2 130 4'],
  ['SBP', [60, 155], '4 70 2 80 1 90 0 110 1 120 2 130 4'],
  ['SBP', [156, 215], '4 80 2 90 1 100 0 120 1 130 2 140 4'],
  ['SPO2', [0, 215], '4 92 1 95 0'],
  ['CRT', [0, 215], '0 3 2'],
])('%s at %j months', (type, ages, row) => {
  const cells = row.split(' ').map(Number);
  const edges = cells.flatMap((edge, index) =>
    index % 2 ? [[edge, cells[index - 1], cells[index + 1]]] : [],
  );
  test.each(edges)(
    'the band from %d includes its start, and nothing rounds up into it',
    (edge, below, from) => {
      for (const age of ages) {
        const points = [edge - 1, edge - 0.01, edge, edge + 0.99].map((value) => pointsFor(type, value, age));
        expect(points).toEqual([below, below, from, from]);
      }
    },
  );
});

test('distress scores 0, 1, 2 and 4, in any letter case', () => {
  expect(['none', 'MILD', ' Moderate', 'severe'].map((value) => pointsFor('DISTRESS', value, 84))).toEqual([
    0, 1, 2, 4,
  ]);
  expect(scored({ O2_DEVICE: 'bip' }).result.breakdown).toContainEqual({
    type: 'O2_DEVICE',
    value: 'BiP',
    score: 4,
  });
});

describe('oxygen', () => {
  test.each([
    [{}, 1],
    ...[
      [16, 1],
      [20, 1],
      [21, 1],
      [29.9, 1],
      [30, 2],
      [49.9, 2],
      [50, 4],
      [100, 4],
    ].map(([O2_PERCENT, points]) => [{ O2_PERCENT }, points]),
    ...[
      [0.01, 1],
      [1.999, 1],
      [2, 2],
      [5.999, 2],
      [6, 4],
      [15, 4],
    ].map(([O2_FLOW, points]) => [{ O2_FLOW }, points]),
  ])('%j scores %d on a low-flow device, and 4 on any other', (amount, points) => {
    const totals = ['NP', 'FM', 'HB', 'NRB', 'HF', 'BiP', 'CP'].map(
      (O2_DEVICE) => scored({ O2_DEVICE, ...amount }).result.score,
    );
    expect(totals).toEqual([points, points, points, points, 4, 4, 4]);
  });

  test.each([{ O2_FLOW: 0 }, { O2_PERCENT: 21 }, { O2_FLOW: 0, O2_PERCENT: 21 }])(
    '%j on air scores 0',
    (amount) => {
      expect(scored(amount).result.score).toBe(0);
    },
  );

  test.each([
    [{ O2_FLOW: 0.001 }, 'O2_FLOW value 0.001 contradicts O2_DEVICE air'],
    [{ O2_DEVICE: 'HB', O2_PERCENT: 15 }, 'O2_PERCENT value 15 is outside the valid range (16–100)'],
    [{ O2_PERCENT: 24 }, 'O2_PERCENT value 24 contradicts O2_DEVICE air'],
    [
      { O2_DEVICE: 'FM', O2_PERCENT: 40, O2_FLOW: 5 },
      'O2_PERCENT and O2_FLOW cannot be given together: O2_DEVICE scores by one of them',
    ],
  ])('%j is a clinical fault', (values, message) => {
    const { faults } = scored(values);
    expect(faults.map((fault) => [fault.message, scoring.isMalformed(fault)])).toEqual([[message, false]]);
  });

  test.each([
    [{ O2_DEVICE: 'air' }, false],
    [{ O2_DEVICE: 'air', O2_PERCENT: 21, O2_FLOW: 0 }, false],
    ...['NP', 'FM', 'HB', 'NRB', 'HF', 'BiP', 'CP'].map((O2_DEVICE) => [{ O2_DEVICE }, true]),
    [{ O2_PERCENT: 21, O2_DEVICE: 'CP' }, true],
    [{ O2_PERCENT: 22 }, true],
    [{ O2_PERCENT: 21, O2_DEVICE: 'other' }, undefined],
  ])('%j tells whether the child is on oxygen, with or without the rule set', (values, expected) => {
    expect([npews, undefined].map((each) => scoring.isOnOxygen(listOf(values), each))).toEqual([
      expected,
      expected,
    ]);
  });

  test('a flow implies the device with the fewest points', () => {
    expect([scoring.oxygenTypeOf(npews), scoring.oxygenValueOf(npews)]).toEqual(['O2_DEVICE', 'NP']);
  });

  test('a device and a flow that were scored apart count once', () => {
    const items = [
      { type: 'O2_DEVICE', score: 1 },
      { type: 'O2_FLOW', score: 2 },
      { type: 'RR', score: 1 },
    ];
    expect(totalOf(npews, items).score).toBe(3);
  });

  test('with the device excused, the total is the least that any device would give', () => {
    const amounts = fc.oneof(
      fc.record({ O2_FLOW: fc.integer({ min: 0, max: 16 }).map((halves) => halves / 2) }),
      fc.record({ O2_PERCENT: fc.integer({ min: 21, max: 60 }) }),
    );
    const property = fc.property(amounts, (amount) => {
      const totals = ['air', 'NP', 'HF'].map(
        (O2_DEVICE) => scored({ ...amount, O2_DEVICE }).result?.score ?? Infinity,
      );
      const { result } = scored({ ...amount, O2_DEVICE: undefined }, { excused: ['O2_DEVICE'] });
      expect(result.score).toBe(Math.min(...totals));
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });
});

test('a pressure scores 4 when it is unobtainable, and nothing when it is only missing', () => {
  const without = (options) =>
    scored({ SBP: undefined, CRT: undefined }, { excused: ['SBP', 'CRT'], ...options }).result;
  const result = without({ unobtainable: ['SBP', 'CRT'] });
  expect(result).toMatchObject({ score: 4, level: 'low', unobtainableScores: [{ type: 'SBP', score: 4 }] });
  expect(result.breakdown.map(({ type }) => type)).not.toContain('SBP');
  expect(without({}).score).toBe(0);
});

test('a pressure may be skipped, which scores 0, and nothing else may', () => {
  expect(scored({ SBP: undefined }, { skipped: ['SBP'] }).result).toMatchObject({ score: 0, level: 'none' });
  expect(scored({ HR: undefined }, { skipped: ['HR'] }).faults).toMatchObject([
    { message: 'HR cannot be skipped in rule set npews' },
  ]);
});

test('a saturation of 91.5 takes the higher of the two bands that it falls between', () => {
  expect(pointsFor('SPO2', 91.5, 84)).toBe(4);
});

describe('levels', () => {
  test.each([
    [{ SEPSIS_SUSPICION: 'sepsis' }, 'medium'],
    [{ SEPSIS_SUSPICION: 'shock' }, 'high'],
    [{ PUPIL_RESPONSE: 'abnormal' }, 'emergency'],
    [{ SEPSIS_SUSPICION: 'none', PUPIL_RESPONSE: 'normal', ACVPU: 'asleep' }, 'none'],
    [{ CARER_CONCERN: 'high', CLINICIAN_CONCERN: 'low', SEPSIS_SUSPICION: 'sepsis' }, 'high'],
    ...['none', 'low', 'medium', 'high', 'emergency'].flatMap((level) => [
      [{ CARER_CONCERN: level }, level],
      [{ CLINICIAN_CONCERN: level }, level],
    ]),
  ])('%j gives the level %s with no points', (values, level) => {
    expect(scored(values).result).toMatchObject({ score: 0, level });
  });

  test.each([
    [[0], 'none', 'low', 240, 30],
    [[1, 4], 'low', 'low', 60, 30],
    [[5, 8], 'medium', 'medium', 30, 30],
    [[9, 12], 'high', 'high', 30, 15],
    [[13, 26], 'emergency', 'high', 15, 1],
  ])('a total of %j is %s', (totals, level, riskLevel, nextSetWithinMinutes, acknowledgeWithinMinutes) => {
    for (const score of totals) {
      const total = totalOf(npews, [{ type: 'HR', score }]);
      expect(total).toMatchObject({ level, riskLevel, redScore: false });
      expect(responseFor(npews, total, policy, 'en').nextSetWithinMinutes).toBe(nextSetWithinMinutes);
    }
    expect(scoring.levelOf(npews, level)).toMatchObject({ acknowledgeWithinMinutes });
  });

  test.each([
    ['A', 'none', 'routine'],
    ['C', 'high', 'high'],
    ['V', 'high', 'high'],
    ['P', 'emergency', 'high'],
    ['u', 'emergency', 'high'],
  ])('consciousness %s gives the level %s with no points', (ACVPU, level, urgency) => {
    const { result } = scored({ ACVPU });
    expect([result.score, result.level, scoring.urgencyOf(result)]).toEqual([0, level, urgency]);
  });

  test('a trigger never lowers the level that the total gives', () => {
    expect(
      totalOf(npews, [
        { type: 'HR', score: 13 },
        { type: 'ACVPU', score: 0, value: 'V' },
      ]).level,
    ).toBe('emergency');
  });

  test.each([
    [35.99, ' Think sepsis.'],
    [36, ''],
    [37.99, ''],
    [38, ' Think sepsis.'],
  ])('a temperature of %d gives no points, and adds "%s" to the advice', (TEMP, note) => {
    const { result } = scored({ TEMP });
    expect([result.score, responseFor(npews, result, policy, 'en').advice]).toEqual([
      0,
      `Continue routine monitoring.${note}`,
    ]);
  });

  test('a rule set without levels has no level, and answers by the policy', () => {
    const total = totalOf(news2, [{ type: 'HR', score: 3 }]);
    expect(Object.keys(total)).toEqual(['score', 'breakdown', 'riskLevel', 'redScore']);
    expect(responseFor(news2, total, policy, 'sv')).toEqual({
      nextSetWithinMinutes: 60,
      advice: 'Informera ansvarig läkare.',
    });
  });
});

test('whatever the first version scored gets the same result from the present one', () => {
  const [first] = scoring.earlierRuleSets();
  const valueOf = (parameter) =>
    parameter.kind === 'choice'
      ? fc.constantFrom(...parameter.choices.map(({ value }) => value))
      : fc
          .integer({ min: parameter.plausible.from * 10, max: parameter.plausible.to * 10 })
          .map((tenths) => tenths / 10);
  const sets = fc.record(Object.fromEntries(first.parameters.map((each) => [each.type, valueOf(each)])), {
    requiredKeys: first.parameters.filter(scoring.isRequired).map(({ type }) => type),
  });
  const property = fc.property(
    sets,
    fc.nat(215),
    fc.constantFrom('O2_FLOW', 'O2_PERCENT'),
    (values, ageMonths, without) => {
      const measurements = listOf({ ...values, [without]: undefined });
      expect(scoreSet(npews, measurements, { ageMonths })).toEqual(
        scoreSet(first, measurements, { ageMonths }),
      );
    },
  );
  fc.assert(property, { seed: 1, numRuns: 300 });
});

describe('age', () => {
  test.each([
    [undefined, "ageMonths is required: rule set npews scores by the patient's age"],
    [216, 'rule set npews is not for an age of 216 months: it is for 0 to 215 months'],
    [-1, 'rule set npews is not for an age of -1 months: it is for 0 to 215 months'],
  ])('%s months is a clinical fault', (ageMonths, message) => {
    const { faults } = scored({}, { ageMonths });
    expect(faults.map((fault) => [fault.message, scoring.isMalformed(fault)])).toEqual([[message, false]]);
  });

  test.each([news2, scoring.news, scoring.newsLite])('$id warns until the sixteenth birthday', (ruleSet) => {
    expect([191, 192, undefined].map((age) => scoring.audienceWarning(ruleSet, age, 'en'))).toEqual([
      'The patient is under 16. NEWS is not validated for children.',
      undefined,
      undefined,
    ]);
  });

  test('a site’s rule set with no audience is for everyone', () => {
    const site = { ...news2, rulesVersion: 'site-1' };
    expect([scoring.isFor(site, 0), scoring.audienceWarning(site, 0, 'sv')]).toEqual([true, undefined]);
  });
});

test('a rule file’s labels name its parameters and choices in both languages', () => {
  const { choiceLabelOf, labelOf } = scoring;
  expect([
    labelOf('CRT', 'sv', npews),
    labelOf('HR', 'sv', npews),
    choiceLabelOf('O2_DEVICE', 'np', 'en', npews),
  ]).toEqual(['Kapillär återfyllnad', 'Puls', 'Nasal prongs']);
});

test('truncation keeps the decimals that were written', () => {
  for (let hundredths = 0; hundredths <= 10_000; hundredths++) {
    const kept = [hundredths / 100, (hundredths * 10 + 9) / 1000].map((value) => scoring.truncate(value, 2));
    if (kept.some((value) => value !== hundredths / 100))
      expect(kept).toEqual([hundredths / 100, hundredths / 100]);
  }
});
