const number = (type, name, unit, precision, ...bands) => ({
  type,
  name,
  kind: 'number',
  unit,
  precision,
  tables: [{ bands: bands.map(([above, upTo, score]) => ({ above, upTo, score })) }],
});
const choice = (type, name, points) => ({
  type,
  name,
  kind: 'choice',
  choices: Object.entries(points).map(([value, score]) => ({ value, score })),
});

/** It has parameters of its own, and uses two of Vaka's in a way of its own. */
export const madeUpRuleSet = {
  id: 'made-up',
  rulesVersion: 'made-up-1',
  name: 'A made-up scale',
  source: 'A test, not a guideline',
  parameters: [
    number('BASE_EXCESS', 'Base excess', 'mmol/L', 2, [-30, -3, 1], [-3, 30, 0]),
    choice('DISTRESS', 'Distress', { NONE: 0, MILD: 1, MODERATE: 2, SEVERE: 3 }),
    number('TEMP', 'Temperature', '°F', 1, [80, 100.4, 0], [100.4, 110, 1]),
    number('SPO2', 'Saturation', '%', 0, [50, 91, 3], [91, 100, 0]),
    choice('OXYGEN', 'Oxygen', { AIR: 0, MASK: 2, NASAL: 1 }),
  ],
  risk: { mediumFrom: 5, highFrom: 7, redScoreFrom: 3, redScoreRisk: 'low-medium' },
};

/** A site's chart that is no early-warning score. */
export const weightChart = {
  id: 'weight',
  rulesVersion: 'weight-1',
  name: 'Weight',
  source: 'A test, not a guideline',
  parameters: [number('WEIGHT', 'Weight', 'kg', 1, [0, 40, 1], [40, 400, 0])],
  risk: { mediumFrom: 5, highFrom: 7, redScoreFrom: 3, redScoreRisk: 'low-medium' },
};
