const both = (en, sv) => ({ en, sv });

/** `steps` alternates points and the value from which the next points apply. */
const number = (type, name, unit, [from, to], steps) => ({
  type,
  name,
  kind: 'number',
  unit,
  precision: 0,
  plausible: { from, to },
  tables: [
    {
      bands: steps.flatMap((score, index) =>
        index % 2 ? [] : [{ from: steps[index - 1] ?? from, below: steps[index + 1] ?? to + 1, score }],
      ),
    },
  ],
});

const level = (name, from, riskLevel, labels, nextSetWithinMinutes, acknowledgeWithinMinutes, advice) => ({
  name,
  from,
  riskLevel,
  labels,
  nextSetWithinMinutes,
  acknowledgeWithinMinutes,
  advice,
});

/** Scores 0, which is the level `green`. */
export const normalObstetric = { RR: 16, HR: 80, SBP: 120, DBP: 75, LOCHIA: 'normal' };

/** The content of a rule file with a scored diastolic pressure, a choice parameter of its own and named levels. */
export const obstetricRuleSet = {
  id: 'obstetric',
  rulesVersion: 'obstetric-1',
  name: 'A made-up obstetric chart',
  source: 'A test, not a guideline',
  parameters: [
    number('RR', 'Respiratory rate', '/min', [0, 100], [2, 10, 0, 21, 1, 30, 2]),
    number('HR', 'Pulse', '/min', [0, 350], [2, 50, 0, 100, 1, 120, 2]),
    number('SBP', 'Systolic pressure', 'mmHg', [30, 350], [2, 90, 0, 140, 1, 160, 2]),
    number('DBP', 'Diastolic pressure', 'mmHg', [0, 250], [0, 90, 1, 110, 2]),
    {
      type: 'LOCHIA',
      name: 'Lochia',
      labels: both('Lochia', 'Avslag'),
      kind: 'choice',
      choices: [
        { value: 'normal', score: 0, labels: both('Normal', 'Normalt') },
        { value: 'offensive', score: 1, labels: both('Offensive', 'Illaluktande') },
        { value: 'heavy', score: 2, labels: both('Heavy', 'Rikligt') },
      ],
    },
  ],
  levels: [
    level('green', 0, 'low', both('Green', 'Grön'), 480, 30, both('Carry on.', 'Fortsätt som vanligt.')),
    level(
      'yellow',
      2,
      'medium',
      both('Yellow', 'Gul'),
      45,
      20,
      both('Call the midwife.', 'Kalla på barnmorskan.'),
    ),
    level(
      'red',
      5,
      'high',
      both('Red', 'Röd'),
      10,
      3,
      both('Call the obstetrician.', 'Kalla på förlossningsläkaren.'),
    ),
  ],
  triggers: [
    {
      type: 'LOCHIA',
      values: ['heavy'],
      level: 'red',
      note: both('Weigh the blood loss.', 'Väg blödningen.'),
    },
  ],
  examples: [
    { name: 'Well', values: normalObstetric, expect: { score: 0, level: 'green' } },
    {
      name: 'A high diastolic pressure',
      values: { ...normalObstetric, DBP: 110 },
      expect: { score: 2, level: 'yellow' },
    },
  ],
};
