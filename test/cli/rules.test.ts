import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { obstetricRuleSet } from '../support/obstetric.js';
import { runVaka, scratchDir } from '../support/server.js';

async function check(content) {
  const cwd = scratchDir();
  writeFileSync(join(cwd, 'rules.json'), typeof content === 'string' ? content : JSON.stringify(content));
  const run = await runVaka(['rules', 'check', 'rules.json'], {}, { cwd });
  return { ...run, lines: run.stdout.replace(/ +/g, ' ').split('\n') };
}
const builtIn = (id) => readFileSync(resolve(`libs/scoring/rule-sets/${id}.json`), 'utf8');

test('the sheet shows the first and last value of each band, the levels and the triggers', async () => {
  const { status, lines, stderr } = await check(builtIn('npews'));
  expect([status, stderr]).toEqual([0, 'rules.json is sound. Examples checked: 9.\n']);
  expect(lines).toEqual(
    expect.arrayContaining([
      '| Points | 0 | 1 | 2 | 4 |',
      '| Under 1 year | 30 to 49 | 20 to 29, 50 to 59 | 10 to 19, 60 to 69 | 0 to 9, 70 to 150 |',
      '| Always | 0.00 to 1.99 | 2.00 to 5.99 | 6.00 to 100.00 |',
      'In mmHg, truncated to whole numbers. Scores 4 when it is unobtainable. Scores 0 when it is skipped with no concern.',
      '| ACVPU P or U | emergency | |',
      '| SEPSIS_SUSPICION shock | high | |',
      'A concern that names no level counts as CLINICIAN_CONCERN medium.',
      expect.stringMatching(/^\| emergency \| 13 \| high \| 15 min \| 1 min \|/),
    ]),
  );
});

test('bands that exclude their start are shown the same way', async () => {
  expect((await check(builtIn('news2'))).lines).toEqual(
    expect.arrayContaining([
      '| Always | 36.1 to 38.0 | 35.1 to 36.0, 38.1 to 39.0 | 39.1 to 46.0 | 20.0 to 35.0 |',
      '| Scale 2, on air | 88 to 100 | 86 to 87 | 84 to 85 | 30 to 83 |',
    ]),
  );
});

test('the sheet shows the groups', async () => {
  const { lines } = await check({
    ...obstetricRuleSet,
    examples: [],
    groups: [{ name: 'Pressure', types: ['SBP', 'DBP'] }],
  });
  expect(lines).toContain('| Pressure | SBP, DBP |');
});

test('an earlier version of a built-in rule set is sound, and an edited one needs a version of its own', async () => {
  const edited = { ...JSON.parse(builtIn('npews-1')), name: 'Ours' };
  const runs = await Promise.all(
    [builtIn('npews-1'), edited, { ...edited, rulesVersion: 'ours-1' }].map(check),
  );
  expect(runs.map(({ status }) => status)).toEqual([0, 1, 0]);
});

test('a file’s text cannot add to the sheet', async () => {
  const { lines } = await check({ ...obstetricRuleSet, name: 'A | B\n# <b>C' });
  expect(lines[0]).toBe('# A \\| B # \\<b>C');
});

test('each problem gets a line, and no sheet is printed', async () => {
  const triggers = [{ type: 'LOCHIA', values: ['light'], level: 'black' }];
  expect(await check({ ...obstetricRuleSet, triggers })).toMatchObject({
    status: 1,
    stdout: '',
    stderr:
      'rules.json: triggers.0: LOCHIA has no choice light\nrules.json: triggers.0: there is no level black\n',
  });
});

test.each([
  ['{"id": ', /rules\.json: .*JSON/],
  [{ ...obstetricRuleSet, id: 'news2' }, /already has the id news2/],
])('what would stop the start ends with 1', async (content, message) => {
  expect(await check(content)).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
});

test('a file that cannot be read ends with 2', async () => {
  expect(await runVaka(['rules', 'check', 'none.json'])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/Cannot read none\.json/),
  });
});

test('the examples in the manual are sound', async () => {
  const files = [...readFileSync('docs/scoring.md', 'utf8').matchAll(/```json\n(.*?)```/gs)].map(
    ([, json]) => json,
  );
  const runs = await Promise.all(files.map(check));
  expect(runs.map(({ status }) => status)).toEqual([0, 0]);
});
