import { builtInRuleSets, parameterOf } from '#scoring';
import { doubtAbout } from './doubts.js';

function doubt(chart, type, value, before?) {
  const [id, ageBand] = chart.split(' ');
  const ruleSet = builtInRuleSets.find((each) => each.id === id);
  const circumstances = {
    spo2Scale: ageBand === 'scale-2' ? 2 : 1,
    ageBand: ruleSet.ageBands?.[ageBand]?.id,
  };
  return doubtAbout(parameterOf(ruleSet, type), value, before, circumstances);
}

test.each([
  ['news2', 'HR', 8, 'low'],
  ['news2', 'HR', 135, undefined],
  ['news2', 'HR', 165, 'high'],
  ['news2', 'RR', 26, undefined],
  ['news2', 'RR', 78, 'high'],
  ['news2', 'SBP', 60, 'low'],
  ['news2', 'TEMP', 27.5, 'low'],
  ['news2', 'SPO2', 100, undefined],
  ['news2', 'SPO2', 79, 'low'],
  ['news2 scale-2', 'SPO2', 79, undefined],
  ['npews 0', 'HR', 165, undefined],
  ['npews 0', 'HR', 55, 'low'],
  ['npews 3', 'HR', 55, undefined],
  ['npews 0', 'RR', 55, undefined],
  ['npews 3', 'RR', 55, 'high'],
  ['npews 0', 'TEMP', 42, 'high'],
  ['npews 0', 'O2_FLOW', 15, undefined],
])('what is extreme goes by the patient’s own chart: on %s, %s %d is %s', (chart, type, value, expected) => {
  expect(doubt(chart, type, value)).toBe(expected);
});

test.each([
  ['HR', 70, 130, 'jump'],
  ['HR', 130, 70, 'jump'],
  ['HR', 70, 100, undefined],
  ['SPO2', 86, 98, 'jump'],
  ['HR', 170, 175, undefined],
  ['HR', 170, 270, 'jump'],
  ['HR', 170, 17, 'low'],
])(
  'a large change is doubted either way, and a value that stays extreme is not: %s from %d to %d is %s',
  (type, before, value, expected) => {
    expect(doubt('news2', type, value, before)).toBe(expected);
  },
);
