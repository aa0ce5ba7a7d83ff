import { builtInRuleSets, defaultResponsePolicy, news2, parseRuleSet } from '#scoring';
import { ageInWords, timeInWords, valueInWords, valuesInWords } from './sbar-words.js';
import { sbarOf } from './sbar.js';

const zone = 'Europe/Stockholm';
const now = '2026-03-10T23:30:00.000Z';

test.each([
  ['2026-03-11', '0 days', '0 dygn'],
  ['2026-03-10', '1 day', '1 dygn'],
  ['2026-02-12', '27 days', '27 dygn'],
  ['2026-02-11', '1 month', '1 månad'],
  ['2024-03-12', '23 months', '23 månader'],
  ['2024-03-11', '2 years', '2 år'],
  ['2026-01', 'born in January 2026', 'född januari 2026'],
  ['2025', 'born in 2025', 'född 2025'],
  [undefined, 'age unknown', 'okänd ålder'],
])('the age of someone born %s is said as "%s", by the ward’s calendar', (birthDate, en, sv) => {
  const said = ['en', 'sv'].map((language) => ageInWords({ birthDate }, Date.parse(now), zone, language));
  expect(said).toEqual([en, sv]);
});

test('a note is cut short at 2,000 characters', () => {
  const set = { breakdown: [], unscored: [], missing: [], note: 'x'.repeat(5000) };
  expect(valuesInWords(set, news2, 'en')).toBe(`${'x'.repeat(1999)}….`);
});

test('a time has its year, unless the time before it has told the day', () => {
  expect([
    timeInWords(now, zone, 'en'),
    timeInWords(now, zone, 'sv', '2026-03-10T22:30:00.000Z'),
    timeInWords(now, zone, 'sv', '2026-03-11T08:00:00.000Z'),
  ]).toEqual(['11 March 2026 at 00:30', '11 mars 2026 kl. 00:30', 'kl. 00:30']);
});

test('a site’s own oxygen codes, units and yes or no are said as what they mean', () => {
  const choice = (type, name, ...values) => ({
    type,
    name,
    kind: 'choice',
    choices: values.map((value) => ({ value, score: 0 })),
  });
  const fahrenheit = {
    type: 'TEMP',
    name: 'Temperature',
    kind: 'number',
    unit: '°F',
    precision: 1,
    tables: [{ bands: [{ above: 80, upTo: 110, score: 0 }] }],
  };
  const parameters = [
    choice('OXYGEN', 'Oxygen', 'AIR', 'MASK'),
    choice('FALL', 'Fall', true, false),
    fahrenheit,
  ];
  const site = parseRuleSet({ ...news2, parameters });
  const values = [
    ['OXYGEN', 'AIR'],
    ['OXYGEN', 'MASK'],
    ['FALL', true],
    ['TEMP', 101],
  ];
  expect(values.map(([type, value]) => valueInWords({ type, value }, site, 'en'))).toEqual([
    'on air',
    'on oxygen: MASK',
    'fall: yes',
    'TEMP 101 °F',
  ]);
});

const stepsOf = (...kinds) => kinds.map((kind) => ({ kind }));

test.each([
  [{ steps: stepsOf('climbed', 'acknowledged', 'raised') }, 'en', /critical care team\.$/],
  [{}, 'en', /Not answered in time: call the next level\.$/],
  [{ isLastRung: true }, 'en', /the last level has been called: reach a physician some other way\.$/],
  [{ isLastRung: true }, 'sv', /sista nivån är larmad: nå en läkare på annat sätt\.$/],
  [{ isLastRung: true, withheld: true }, 'en', /Not answered in time\.$/],
])(
  'an unanswered escalation with %j sends the nurse only to a level that exists',
  (fields, language, advice) => {
    const facts = {
      escalation: {
        status: 'open',
        level: 2,
        urgency: 'high',
        reasons: [],
        steps: stepsOf('opened', 'climbed', 'raised'),
        openedAt: now,
        ...fields,
      },
      person: {},
      plan: { ruleSet: 'news2' },
      sets: [],
      causeIds: [],
      countingIds: [],
      rules: { ruleSets: builtInRuleSets, policy: defaultResponsePolicy, zone },
    };
    expect(sbarOf(facts, language).recommendation).toMatch(advice);
  },
);
