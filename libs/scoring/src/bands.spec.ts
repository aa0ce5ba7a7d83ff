import { news, news2, newsLite, parameterOf, scoreMeasurement } from '#scoring';

const refused = 'refused';
const pointsOf = (ruleSet, type, value, circumstances = { spo2Scale: 1, oxygen: false }) =>
  scoreMeasurement(parameterOf(ruleSet, type), value, circumstances).score ?? refused;

/** `first–last:points` for each band, copied from the printed chart and not from the rule files. */
const chart = {
  RR: '0–8:3 9–11:1 12–20:0 21–24:2 25–100:3',
  SPO2: '30–91:3 92–93:2 94–95:1 96–100:0',
  SBP: '30–90:3 91–100:2 101–110:1 111–219:0 220–350:3',
  HR: '0–40:3 41–50:1 51–90:0 91–110:1 111–130:2 131–350:3',
  TEMP: '20–35:3 35.1–36:1 36.1–38:0 38.1–39:1 39.1–46:2',
};
const liteChart = {
  TEMP: '31.1–35:3 35.1–36:1 36.1–38:0 38.1–39:1 39.1–42:2',
  HR: '26–40:3 41–50:1 51–90:0 91–110:1 111–130:2 131–220:3',
  RR: '4–8:3 9–11:1 12–20:0 21–24:2 25–60:3',
};
const rowsOf = (ruleSet, bandsByType, circumstances) =>
  Object.entries(bandsByType).map(([type, bands]) => [ruleSet.id, type, bands, ruleSet, circumstances]);

test.each([
  ...rowsOf(newsLite, liteChart, {}),
  ...rowsOf(news, chart, { spo2Scale: 1, oxygen: false }),
  ...rowsOf(news2, chart, { spo2Scale: 1, oxygen: false }),
  ...rowsOf(news2, { SPO2: chart.SPO2 }, { spo2Scale: 1, oxygen: true }),
  ...rowsOf(news2, { SPO2: '30–83:3 84–85:2 86–87:1 88–100:0' }, { spo2Scale: 2, oxygen: false }),
  ...rowsOf(
    news2,
    { SPO2: '30–83:3 84–85:2 86–87:1 88–92:0 93–94:1 95–96:2 97–100:3' },
    { spo2Scale: 2, oxygen: true },
  ),
])('%s %s holds on both sides of every boundary: %s', (_, type, text, ruleSet, circumstances) => {
  const bands = text.split(' ').map((band) => band.split(/[–:]/).map(Number));
  const step = type === 'TEMP' ? 0.1 : 1;
  const expected = [
    [bands[0][0] - step, refused],
    ...bands.flatMap(([first, last, points]) => [
      [first, points],
      [last, points],
    ]),
    [bands.at(-1)[1] + step, refused],
  ];
  expect(expected.map(([value]) => [value, pointsOf(ruleSet, type, value, circumstances)])).toEqual(expected);
});

test('oxygen gives 2, and any consciousness but alert gives 3', () => {
  expect([false, true].map((oxygen) => pointsOf(news2, 'OXYGEN', oxygen))).toEqual([0, 2]);
  expect([...'ACVPU'].map((letter) => pointsOf(news2, 'ACVPU', letter))).toEqual([0, 3, 3, 3, 3]);
});

test('the 2012 scale has no C', () => {
  expect([...'ACVPU'].map((letter) => pointsOf(news, 'ACVPU', letter))).toEqual([0, refused, 3, 3, 3]);
});

test('where oxygen is unknown, scale 2 gives the fewest points possible', () => {
  expect(pointsOf(news2, 'SPO2', 98, { spo2Scale: 2 })).toBe(0);
});

test.each([
  [38.04, 38, 0],
  [38.05, 38.1, 1],
  [36.0999984, 36.1, 0],
  [35.05, 35.1, 1],
  [36.049999, 36, 1],
])('%d °C scores as %d', (value, scoredAs, score) => {
  expect(scoreMeasurement(parameterOf(news2, 'TEMP'), value, {})).toEqual({
    type: 'TEMP',
    value,
    scoredAs,
    score,
  });
});
