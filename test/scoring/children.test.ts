import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadRuleSets } from '#api/scoring/rule-files.js';
import { messagesOf } from '../support/client.js';
import { normalObstetric, obstetricRuleSet } from '../support/obstetric.js';
import { runVaka, scratchDir } from '../support/server.js';
import { startSite } from '../support/site.js';
import { calculate, normalNews2 } from '../support/vital-signs.js';

function folderWith(ruleSet) {
  const folder = scratchDir();
  writeFileSync(join(folder, 'rules.json'), JSON.stringify(ruleSet));
  return folder;
}

const site = await startSite({ RULE_SETS_DIR: folderWith(obstetricRuleSet) });
const { nurse, auditor } = site.newProvider();
const withoutPressure = {
  RR: 22,
  DISTRESS: 'none',
  SPO2: 98,
  O2_DEVICE: 'air',
  HR: 95,
  CRT: 2,
  ACVPU: 'A',
  TEMP: 37,
};
const wellAtSeven = { ...withoutPressure, SBP: 100 };
const pews = (values, fields, headers) =>
  calculate(nurse, values, { ruleSet: 'npews', ageMonths: 84, ...fields }, headers);
const recordOf = async ({ body }) =>
  (await auditor.get(`/api/v1/audit/calculations/${body.calculationId}`)).body;

test.each([
  [11, 4, 'low'],
  [12, 1, 'low'],
  [59, 1, 'low'],
  [60, 0, 'none'],
])('the same values at %i months score %i, and replay at that age', async (ageMonths, score, level) => {
  const reply = await pews(wellAtSeven, { ageMonths });
  expect(reply.body).toMatchObject({ score, level, riskLevel: 'low', rulesVersion: 'npews-2' });
  expect(await recordOf(reply)).toMatchObject({ ageMonths, level, replay: { score, matches: true } });
});

test('a skipped pressure scores 0, and replays with its total', async () => {
  const reply = await pews({ ...withoutPressure, HR: 120 }, { skipped: ['sbp'] });
  expect(reply.body).toMatchObject({ score: 1, level: 'low' });
  expect(await recordOf(reply)).toMatchObject({ skipped: ['SBP'], replay: { score: 1, matches: true } });
});

test.each([
  [wellAtSeven, { skipped: ['SBP'] }, 'skipped lists SBP, which is also measured or unobtainable'],
  [
    withoutPressure,
    { skipped: ['SBP'], unobtainable: ['SBP'] },
    'skipped lists SBP, which is also measured or unobtainable',
  ],
  [wellAtSeven, { skipped: ['PAIN'] }, 'PAIN cannot be skipped in rule set npews'],
])('what cannot have been skipped is refused: %#', async (values, fields, message) => {
  const reply = await pews(values, fields);
  expect([reply.status, messagesOf(reply)]).toEqual([400, [message]]);
});

test('a table may say that a pressure was skipped, and its own sepsis column is left alone', async () => {
  const cwd = scratchDir();
  const row = (cells) => `84,${Object.values(withoutPressure).join()},${cells}\n`;
  const header = `ageMonths,${Object.keys(withoutPressure).join()},SBP,sepsis,concern,SEPSIS_SUSPICION\n`;
  writeFileSync(
    join(cwd, 'sets.csv'),
    header + row('skipped,yes,true,') + row('U4,no,,') + row('NCO,no,,Septic shock'),
  );
  const { stdout } = await runVaka(
    ['score', 'sets.csv', '--rule-set', 'npews', '--format', 'jsonl'],
    {},
    { cwd },
  );
  expect(
    stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  ).toMatchObject([
    { score: 0, level: 'none' },
    { score: 4, level: 'low' },
    { score: 0, level: 'high' },
  ]);
});

test('a site that has a rule set of its own named npews keeps it', () => {
  const ruleSets = loadRuleSets(folderWith({ ...obstetricRuleSet, id: 'npews' }));
  expect(ruleSets.filter(({ id }) => id === 'npews')).toMatchObject([{ rulesVersion: 'obstetric-1' }]);
});

test('a trigger sets the level and its response, and a fever adds to the advice', async () => {
  const { body } = await pews({ ...wellAtSeven, ACVPU: 'P', TEMP: 38 }, {}, { 'accept-language': 'sv' });
  expect(body).toMatchObject({
    score: 0,
    level: 'emergency',
    riskLevel: 'high',
    response: {
      nextSetWithinMinutes: 15,
      advice:
        'Omedelbar bedömning av läkare: utlös akutlarm. Övervaka andning, syremättnad och EKG kontinuerligt. Tänk sepsis.',
    },
  });
});

test('an unobtainable pressure scores 4, and replays', async () => {
  const reply = await pews({ ...withoutPressure, CRT: 3 }, { unobtainable: ['sbp'] });
  expect(reply.body).toMatchObject({
    score: 6,
    level: 'medium',
    unobtainableScores: [{ type: 'SBP', score: 4 }],
  });
  expect(await recordOf(reply)).toMatchObject({
    score: 6,
    unobtainable: ['SBP'],
    replay: { score: 6, matches: true },
  });
});

test.each([
  [422, /ageMonths is required/, {}, { ageMonths: null }],
  [422, /not for an age of 216 months/, {}, { ageMonths: 216 }],
  [
    422,
    /O2_PERCENT and O2_FLOW cannot be given together/,
    { O2_DEVICE: 'NP', O2_PERCENT: 30, O2_FLOW: 1 },
    {},
  ],
  [400, /ageMonths must be a whole number/, {}, { ageMonths: 1.5 }],
  [400, /ageMonths must be a whole number/, {}, { ageMonths: -1 }],
  [400, /unobtainable must be a list of types/, {}, { unobtainable: 'SBP' }],
  [400, /unobtainable cannot list HR/, {}, { unobtainable: ['HR'] }],
  [400, /SBP, which is also measured/, {}, { unobtainable: ['SBP'] }],
])('a refusal is %i and says %s', async (status, message, values, fields) => {
  const reply = await pews({ ...wellAtSeven, ...values }, fields);
  expect([reply.status, messagesOf(reply)]).toEqual([status, [expect.stringMatching(message)]]);
});

test('NEWS2 has no level, and warns when it is given a child’s age', async () => {
  const at = async (ageMonths) => (await calculate(nurse, normalNews2, { ruleSet: 'news2', ageMonths })).body;
  expect((await at(191)).warnings).toEqual(['The patient is under 16. NEWS is not validated for children.']);
  expect(Object.keys(await at(192)).join()).toBe(
    'score,breakdown,riskLevel,redScore,response,ruleSet,rulesVersion,calculationId',
  );
});

test.each([
  [{ DBP: 89 }, 0, 'green', 'Carry on.'],
  [{ DBP: 90, LOCHIA: 'Offensive' }, 2, 'yellow', 'Call the midwife.'],
  [{ LOCHIA: 'heavy' }, 2, 'red', 'Call the obstetrician. Weigh the blood loss.'],
])('a site’s obstetric chart scores %j with its own levels', async (values, score, level, advice) => {
  const reply = await calculate(nurse, { ...normalObstetric, ...values }, { ruleSet: 'obstetric' });
  expect(reply.body).toMatchObject({ score, level, response: { advice } });
  expect((await recordOf(reply)).replay).toEqual({ score, matches: true });
});

test('a rule set with levels is served with the bands and thresholds that every rule set has', async () => {
  const { body } = await nurse.get('/api/v1/news/rule-sets/npews');
  expect(body.parameters[0].tables[0].bands[1]).toEqual({ above: 9, upTo: 19, score: 2 });
  expect(body.risk).toMatchObject({ mediumFrom: 5, highFrom: 9 });
  expect(body.ageBands.map(({ fromMonths }) => fromMonths)).toEqual([0, 12, 60, 156]);
});

test('an example that does not hold stops the start and is named', async () => {
  const file = JSON.parse(readFileSync('libs/scoring/rule-sets/npews.json', 'utf8'));
  file.examples[1].expect.score = 3;
  const run = await runVaka(['serve'], { ...site.env, RULE_SETS_DIR: folderWith(file) });
  expect(run).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(
      /rules\.json: examples\.1 \(The same values in an infant\): it expects the score 3, and the rules give 4/,
    ),
  });
});
