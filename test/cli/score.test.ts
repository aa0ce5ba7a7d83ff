import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { text } from 'node:stream/consumers';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { SetupError } from '#api/platform/setup-error.js';
import { scoreCommand } from '../../apps/cli/src/score/command.js';
import { scoreFile } from '../../apps/cli/src/score/score-file.js';
import { recoderFor } from '../../apps/cli/src/table/encoding.js';
import { madeUpRuleSet } from '../support/made-up-rule-set.js';
import { obstetricRuleSet } from '../support/obstetric.js';
import { eventually, runVaka, scratchDir, spawnVaka } from '../support/server.js';
import { workbookOf, zipOf } from '../support/workbook.js';

const file = join(scratchDir(), 'table');

/** Runs the command in this process, and gives the status that it would end with. */
async function score(content, ...args) {
  writeFileSync(file, await content);
  const options = scoreCommand()
    .action(() => undefined)
    .parse([file, ...args], { from: 'user' })
    .opts();
  const streams = { stdout: new PassThrough(), stderr: new PassThrough() };
  const written = Promise.all([text(streams.stdout), text(streams.stderr)]);
  const status = await scoreFile(file, options, streams).then(
    (isAllScored) => (isAllScored ? 0 : 1),
    (error) => {
      if (!(error instanceof SetupError)) throw error;
      streams.stderr.write(error.message);
      return 2;
    },
  );
  Object.values(streams).forEach((stream) => stream.end());
  const [stdout, stderr] = await written;
  const rows = args.includes('jsonl')
    ? stdout
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line))
    : parse(stdout, { columns: true });
  return { status, stdout, stderr, rows, column: (name) => rows.map((row) => row[name]) };
}

function scoreBy(ruleSet, content, ...args) {
  process.env.RULE_SETS_DIR = scratchDir();
  writeFileSync(join(process.env.RULE_SETS_DIR, 'site.json'), JSON.stringify(ruleSet));
  return score(content, '--rule-set', ruleSet.id, ...args).finally(() => delete process.env.RULE_SETS_DIR);
}

const stopped = (message) => ({ status: 2, stdout: '', stderr: expect.stringMatching(message) });

const clean = 'namn,temp,puls,andningsfrekvens\nÅsa,37.0,60,5\nÖrjan,38.05,115,22\n';
const swedish = clean.replaceAll(',', ';').replaceAll('.', ',');

test('the input’s columns come first, then the result', async () => {
  writeFileSync(file, clean);
  const { status, stdout, stderr } = await runVaka(['score', file]);
  expect(stdout.split('\n')).toEqual([
    'namn,temp,puls,andningsfrekvens,score,riskLevel,redScore,TEMP_points,HR_points,RR_points,rulesVersion,error',
    'Åsa,37.0,60,5,3,low,true,0,0,3,news-lite-1,',
    'Örjan,38.05,115,22,5,medium,false,1,2,2,news-lite-1,',
    '',
  ]);
  expect([status, stderr]).toEqual([
    0,
    `Scored 2 of 2 rows with news-lite-1: 1 low, 1 medium.
Columns used: "temp" as TEMP, "puls" as HR, "andningsfrekvens" as RR.
Columns ignored: "namn".
`,
  ]);
});

test.each([
  [
    'Swedish Excel',
    iconv.encode(`Mätvärden, avd 2;;;\r\n;;;\r\n${swedish.replaceAll('\n', '\r\n')};;;\r\n`, 'windows-1252'),
  ],
  ['a byte-order mark', `\ufeff${clean}`],
  ['UTF-16 with tabs', Buffer.from(`\ufeff${clean.replaceAll(',', '\t')}`, 'utf16le')],
  ['big-endian UTF-16 without a mark', Buffer.from(clean, 'utf16le').swap16()],
  ['UTF-32', iconv.encode(clean, 'utf-32le', { addBOM: true })],
  ['Excel’s CSV for MS-DOS', iconv.encode(`Mätvärden\n${clean}`, 'cp850')],
  ['Excel’s CSV for Macintosh', iconv.encode(`Mätvärden\n${clean}`, 'macintosh')],
  ['old Mac line ends', clean.replaceAll('\n', '\r')],
  ['no last line end', clean.trim()],
  ['a sep= line', `sep=;\n${swedish}`],
  [
    'units and capitals',
    clean.replace('temp,puls', 'Temperatur (°C), HJÄRTFREKVENS /min').replace('37.0', '37 °C'),
  ],
])('%s gives the same result', async (_, content) => {
  const { column, status } = await score(content);
  expect([status, column('namn'), column('score')]).toEqual([0, ['Åsa', 'Örjan'], ['3', '5']]);
});

test.each(['utf8', 'windows-1252'])(
  '%s is recognised far into a file, and across its pieces',
  async (encoding) => {
    const rows = `${'x,37,60,15\n'.repeat(10_000)}${'åäö€åä,37,60,15\n'.repeat(20_000)}`;
    const { column } = await score(iconv.encode(`namn,temp,hr,rr\n${rows}`, encoding));
    expect([...new Set(column('namn'))]).toEqual(['x', 'åäö€åä']);
  },
);

test('a bad row keeps its place, with every reason and no score', async () => {
  const { column, status } = await score('temp,hr,rr\n,0x40,99\n37,60,15\n37,5,60,15\n37,60\n');
  expect([status, column('score')]).toEqual([1, ['', '0', '', '']]);
  expect(column('error')).toEqual([
    'TEMP measurement is required; HR value "0x40" is not a number; RR value 99 is outside the valid range (3–60)',
    '',
    expect.stringMatching(/more cells than the header.*"15"/),
    'RR measurement is required',
  ]);
});

describe('Fahrenheit', () => {
  const table = 'temp,hr,rr\n100.48,60,15\n100.49,60,15\n36.5,60,15\n';

  test('is converted when asked for, and a Celsius value among them is refused', async () => {
    const { column } = await score(table, '--temp-unit', 'F');
    expect([column('score'), column('error')[2]]).toEqual([
      ['0', '1', ''],
      expect.stringMatching(/looks like Celsius/),
    ]);
  });

  test('is converted when the header says so', async () => {
    expect((await score(table.replace('temp', 'Temp (°F)'))).column('score')).toEqual(['0', '1', '']);
  });

  test('is otherwise pointed out, never guessed', async () => {
    const { column, stderr } = await score(table);
    expect(column('score')).toEqual(['', '', '0']);
    expect(stderr).toMatch(/2 +TEMP looks like Fahrenheit: use --temp-unit F/);
  });
});

test('NEWS2 reads oxygen, scale and consciousness, but no numeric code', async () => {
  const table = `resp,sat,spo2Scale,syrgas,blodtryck,puls,avpu,temp
16,97 %,,nej,120/80,70,a,37
16,97,2,Ja,120,70,Voice,37
16,97,1,0,120,70,0,37`;
  const { column } = await score(table, '--rule-set', 'news2', '--format', 'jsonl');
  expect([column('score'), column('error')]).toEqual([
    [0, 8, null],
    [null, null, expect.stringMatching(/numeric consciousness code/)],
  ]);
});

test('a ruleSet column chooses for its row', async () => {
  const set = '8,97,no,120,70,A,37';
  const { column } = await score(
    `ruleSet,RR,SPO2,OXYGEN,SBP,HR,ACVPU,TEMP\nnews2,${set}\nnews,${set}\nmews,${set}`,
  );
  expect(column('riskLevel')).toEqual(['low-medium', 'medium', '']);
});

test('a stray quote never gives one row another’s score', async () => {
  const { column } = await score(
    'id,note,temp,hr,rr\n1,"big wound,37,60,15\n2,x,40,140,30\n3,"ok",37,60,15\n4,5" cut,37,60,15\n',
  );
  expect([column('score'), column('error')[0]]).toEqual([['', '0'], expect.stringContaining('stray quote')]);
});

test('a header is not recognised when its brackets change its meaning', async () => {
  const table = 'resp,spo2 (scale 2),oxygen,BP (diastolic),pulse,acvpu,temp\n16,99,yes,70,70,A,37\n';
  expect((await score(table, '--rule-set', 'news2')).stderr).toMatch(/needs a column for SPO2, SBP\./);
  expect((await score(table)).stderr).toMatch(/news-lite leaves out the columns for OXYGEN, ACVPU/);
});

test('--column settles which of two columns counts', async () => {
  const table = 'temp,pulse,hr,rr\n37,60,140,15\n';
  expect(await score(table)).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringMatching(/2 columns for HR: "pulse", "hr"/),
  });
  expect((await score(table, '--column', 'hr=PULSE')).column('score')).toEqual(['0']);
});

test('a formula stays text, a number stays a number, and an old score is set apart', async () => {
  const { rows } = await score('=1+1,diff,score,temp,hr,rr\n @SUM(A1),-5,9,37,60,15\n');
  expect(rows[0]).toMatchObject({ "'=1+1": "' @SUM(A1)", diff: '-5', input_score: '9', score: '0' });
});

test.each([
  ['', [], /empty/],
  ['PK\x03\x04…', [], /workbook is damaged/],
  ['<html><table><tr><td>temp', [], /web page or XML/],
  [clean, ['--ignore', 'colour'], /--ignore: there is no column "colour"/],
  [clean, ['--sheet', 'Blad1'], /--sheet is for a workbook/],
  [clean, ['--encoding', 'runes'], /--encoding must name an encoding/],
  ['temp,hr\n37,60\n', [], /news-lite needs a column for RR/],
  [clean, ['--column', 'HR=beats'], /no column "beats"/],
  [clean, ['--column', 'COLOUR=namn'], /type must be one of/],
  [clean, ['--rule-set', 'mews'], /one of news-lite, news2, news/],
  [`${clean}"open,37,60,15\n`, [], /not valid CSV.*line/],
])('a file that cannot be read ends with 2: %j %j', async (content, args, message) => {
  expect(await score(content, ...args)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});

test('a missing file is named', async () => {
  expect(await runVaka(['score', 'none.csv'])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/^vaka: Cannot read none.csv/),
  });
});

test('standard input is scored as it arrives', async () => {
  const { child, output, ended } = spawnVaka(['score', '-']);
  child.stdin.write(clean);
  await eventually(() => expect(output.stdout).toMatch(/Åsa.*,3,low/));
  child.stdin.end();
  expect((await ended).status).toBe(0);
});

test('a row without a score ends the command with 1, also for a workbook on standard input', async () => {
  const { child, ended } = spawnVaka(['score', '-']);
  child.stdin.end(
    await workbookOf([
      {
        rows: [
          ['temp', 'hr', 'rr'],
          [37, 60, 5],
          [37, 60],
        ],
      },
    ]),
  );
  expect(await ended).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/37,60,5,3,low.*\n.*RR measurement is required/),
  });
});

test.each([[''], ['serve'], ['demo'], ['token'], ['score'], ['rules check'], ['audit verify']])(
  'vaka %s --help explains itself',
  async (command) => {
    const { status, stdout } = await runVaka([...command.split(' ').filter(Boolean), '--help']);
    expect([status, stdout]).toEqual([0, expect.stringContaining(`Usage: vaka ${command}`)]);
  },
);

test('a site’s own parameters are scored, and its temperature in °F is not converted', async () => {
  const table =
    'base_excess,distress,Temp (°F),sat,o2\n-4.25,moderate,102 °F,95,mask\n0,none,38.5 °C,95,air\n';
  expect((await scoreBy(madeUpRuleSet, table)).rows).toMatchObject([
    { score: '6', TEMP_points: '1', error: '' },
    { score: '1', TEMP_points: '1', error: '' },
  ]);
  expect(await scoreBy(madeUpRuleSet, table.replace('base_excess', 'Base excess (mg/dL)'))).toMatchObject(
    stopped(/says mg\/dl, but BASE_EXCESS is scored in mmol\/L/),
  );
});

describe('children', () => {
  const header = 'resp,Ökat andningsarbete,sat,O2_DEVICE,puls,blodtryck,CRT (s),avpu,temp';
  const well = '22,none,98,air,95,100,2,A,37';
  const pews = (table, ...args) => score(table, '--rule-set', 'npews', ...args);

  test('are scored by the age in months, and a row with no age gets no score', async () => {
    const rows = ['11', '12', '60', '', '1.5', '216'].map((age) => `${age},${well}`);
    const { column, status } = await pews(`Age (months),${header}\n${rows.join('\n')}`);
    expect([status, column('score'), column('level')]).toEqual([
      1,
      ['4', '1', '0', '', '', ''],
      ['low', 'low', 'none', '', '', ''],
    ]);
    expect(column('error').slice(3)).toEqual([
      'ageMonths is required',
      'ageMonths value "1.5" is not a whole number',
      expect.stringMatching(/not for an age of 216 months/),
    ]);
  });

  test('a column called age is read only when its unit is given', async () => {
    const table = `age,${header}\n0,${well}\n4,${well}\n5,${well}\n`;
    expect(await pews(table)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/needs a column for the age/),
    });
    expect((await pews(table, '--column', 'ageYears=age')).column('score')).toEqual(['4', '1', '0']);
  });

  test('months beyond whole years are not taken for the whole age', async () => {
    const { column } = await pews(`ageYears,ageMonths,${header}\n7,3,${well}\n7,87,${well}\n`);
    expect([column('score'), column('error')[0]]).toEqual([
      ['', '0'],
      expect.stringMatching(/does not agree/),
    ]);
  });

  test('an amount of oxygen is optional, a label names a choice, and a pressure may be unobtainable', async () => {
    const { rows } = await pews(
      `ageMonths,${header},O2_FLOW\n84,22,Måttligt,98,np,95,unobtainable,2,A,38,2\n84,${well},\n`,
    );
    expect(rows).toMatchObject([
      {
        score: '8',
        level: 'medium',
        notes: 'Think sepsis.',
        SBP_points: '4',
        O2_DEVICE_points: '0',
        O2_FLOW_points: '2',
      },
      { score: '0', notes: '', O2_FLOW_points: '', error: '' },
    ]);
  });

  test('a flow counts under any of its names, and a yes to oxygen contradicts air', async () => {
    const onProngs = well.replace('air', 'NP');
    const flow = await pews(`ageMonths,${header},Syrgas (l/min)\n84,${onProngs},8\n`);
    const yes = await pews(
      `ageMonths,${header},Syrgas\n84,${well},ja\n84,${onProngs},8\n84,${onProngs},ja\n`,
    );
    expect([flow.column('score'), yes.column('score')]).toEqual([['4'], ['', '', '1']]);
    expect(await pews(`ageMonths,${header},Oxygen given\n84,${onProngs},8\n`)).toMatchObject(
      stopped(/may hold/),
    );
  });

  test('a column of years cannot be named as months', async () => {
    const run = await pews(`Age (years),${header}\n7,${well}\n`, '--column', 'ageMonths=Age (years)');
    expect(run).toMatchObject(stopped(/says that it holds AGEYEARS/));
  });

  test('a child under an adult’s rule set is counted in a warning', async () => {
    const { stderr } = await score('ageYears,temp,hr,rr\n15,37,60,15\n16,37,60,15\n?,37,60,15\n');
    expect(stderr).toMatch(/Scored 3 of 3.*\nA warning for 1 of them: The patient is under 16/);
  });

  test('a table without ages gets no columns for them', async () => {
    const { rows } = await score(
      'ruleSet,level,CRT,temp,hr,rr\nnews-lite,x,2,37,60,15\nnpews,x,2,37,60,15\n',
    );
    expect(Object.keys(rows[0]).join()).toBe(
      'ruleSet,level,CRT,temp,hr,rr,score,riskLevel,redScore,TEMP_points,HR_points,RR_points,rulesVersion,error',
    );
    expect(rows[1].error).toBe('ageMonths is required');
  });
});

test('a site’s obstetric chart scores a diastolic pressure and a choice of its own', async () => {
  const table = 'af,puls,systoliskt,diastoliskt,avslag\n16,80,120,110,normal\n16,80,120,70,Rikligt\n';
  expect((await scoreBy(obstetricRuleSet, table)).rows).toMatchObject([
    { score: '2', level: 'yellow', DBP_points: '2' },
    { score: '2', level: 'red', LOCHIA_points: '2' },
  ]);
});

test('the diastolic half of a pressure is scored or refused, never dropped', async () => {
  const table = 'af,puls,bt,avslag\n16,80,120/110,normal\n';
  const both = await scoreBy(obstetricRuleSet, table, '--column', 'SBP=bt', '--column', 'DBP=bt');
  expect(both.rows).toMatchObject([{ SBP_points: '0', DBP_points: '2' }]);
  const parameters = obstetricRuleSet.parameters.map((each) => ({ ...each, optional: each.type === 'DBP' }));
  expect((await scoreBy({ ...obstetricRuleSet, parameters }, table)).rows).toMatchObject([
    { score: '', error: expect.stringMatching(/holds a diastolic pressure too/) },
  ]);
});

describe('a Swedish NEWS2 table', () => {
  const well = { AF: '16', SpO2: '97', Syrgas: 'Nej', BT: '120', Puls: '70', ACVPU: 'A', Temp: '37' };

  /** One row that scores 0, with these cells changed or added. `undefined` takes a column away. */
  async function news2(changes, ...args) {
    const cells = Object.entries({ ...well, ...changes }).filter(([, cell]) => cell !== undefined);
    const table = [0, 1].map((line) => cells.map((pair) => pair[line]).join(';')).join('\n');
    const run = await score(table, '--rule-set', 'news2', ...args);
    return { ...run, ...run.rows[0] };
  }

  test.each(['Skala', 'SpO2-skala', 'Scale (1/2)', 'Saturationsskala', 'NEWS2 skala'])(
    'the column %s chooses the scale',
    async (header) => {
      const { score, stderr } = await news2({ SpO2: '89', [header]: '2' });
      expect([score, stderr]).toEqual(['0', expect.stringContaining(`"${header}" as SPO2SCALE`)]);
    },
  );

  test.each([
    ['Skala 2', 'SPO2SCALE'],
    ['Målsaturation', 'SPO2SCALE'],
    ['Target sats 88-92', 'SPO2SCALE'],
    ['Hypercapnic', 'SPO2SCALE'],
    ['hypercapnic_flag', 'SPO2SCALE'],
    ['scale2_flag', 'SPO2SCALE'],
    ['new_confusion_flag', 'ACVPU'],
    ['oxygen_route', 'OXYGEN'],
    ['Puls2', 'HR'],
    ['Manual heart rate', 'HR'],
    ['BT stående', 'SBP'],
    ['Nytillkommen förvirring', 'ACVPU'],
    ['Syrgas via grimma', 'OXYGEN'],
  ])('the column %s stops the run until it is named or ignored', async (header, type) => {
    expect(await news2({ [header]: 'ja' })).toMatchObject(stopped(`"${header}" may hold ${type}.*--ignore`));
    expect(await news2({ [header]: 'ja' }, '--ignore', header)).toMatchObject({
      score: '0',
      stderr: expect.stringContaining(`Columns ignored: "${header}".`),
    });
  });

  test.each([
    'Smärtskala',
    'Glasgow Coma Scale',
    'NEWS',
    'dias',
    'BP (diastolic)',
    'HR_points',
    'HR_flag',
    'Temp site',
    'Pulse pressure',
    'los_hr',
    'sepsis_alert',
    'age',
    'PaO2',
  ])('the column %s cannot change the score, and is listed as ignored', async (header) => {
    expect(await news2({ [header]: '2' })).toMatchObject({
      score: '0',
      stderr: expect.stringContaining(`Columns ignored: "${header}".`),
    });
  });

  test('a chosen column settles its rivals, but not one that adds to it', async () => {
    expect(await news2({ Puls2: '150' }, '--column', 'HR=Puls')).toMatchObject({ score: '0' });
    expect(await news2({ 'New confusion': 'ja' }, '--column', 'ACVPU=ACVPU')).toMatchObject(
      stopped('may hold ACVPU'),
    );
  });

  test.each(['N', '0'])('the device %s is not read as air', async (cell) => {
    expect(await news2({ Syrgas: undefined, 'O2 device': cell })).toMatchObject({
      score: '',
      error: expect.stringContaining('is a code'),
    });
  });

  test('a column that asks whether scale 2 applies takes a yes or a no, and no 1', async () => {
    const scoreOf = async (cell) =>
      (await news2({ SpO2: '89', 'Skala 2': cell }, '--column', 'spo2Scale=Skala 2')).score;
    expect([await scoreOf('ja'), await scoreOf('nej'), await scoreOf('1')]).toEqual(['0', '3', '']);
  });

  test.each([
    ['Syrgas', 'Syrgas (l/min)', '2', '2'],
    ['Syrgas', 'Syrgas (l/min)', '0,5', '2'],
    ['Syrgas', 'Syrgas l/min', '0', '0'],
    ['Syrgas', 'Syrgas (l/min)', 'luft', '0'],
    ['Syrgas', 'Syrgas （l/min）', '2', '2'],
    ['Syrgas', 'o2_flow', '3', '2'],
    ['Syrgas', 'FiO2', '0,21', '0'],
    ['Syrgas', 'Syrgas (%)', '28', '2'],
    ['Syrgas', 'O2 device', 'Room air', '0'],
    ['Temp', 'Temp (ºC)', '38,5', '1'],
    ['Temp', 'Temp ℃', '38,5', '1'],
    ['Temp', 'temp_f', '101,3', '1'],
    ['Temp', 'Temp (öra)', '38,5', '1'],
    ['ACVPU', 'Medvetandegrad (ACVPU)', 'V', '3'],
    ['BT', 'BT syst', '105', '1'],
    ['BT', 'Blodtryck (syst/diast) mmHg', '105/70', '1'],
    ['BT', 'BT (kPa)', '14', '1'],
    ['Puls', 'Puls slag/min', '95', '1'],
    ['SpO2', 'Syremättnad (SpO₂, %)', '95', '1'],
  ])('in place of %s, %s with %s scores %s', async (usual, header, cell, points) => {
    expect(await news2({ [usual]: undefined, [header]: cell })).toMatchObject({ score: points, error: '' });
  });

  test.each([
    ['Temp', '38,5°', '1'],
    ['Temp', '38.5 C', '1'],
    ['Temp', '101,3 °F', '1'],
    ['Puls', '95 bpm', '1'],
    ['Puls', '="95"', '1'],
    ['AF', '22/min', '2'],
    ['BT', '105/70 mmHg', '1'],
    ['BT', '14 kPa', '1'],
    ['ACVPU', 'Förvirrad', '3'],
    ['ACVPU', 'Reagerar på smärta', '3'],
    ['ACVPU', 'V (voice)', '3'],
    ['Syrgas', '2 L', '2'],
    ['Syrgas', 'Grimma', '2'],
  ])('%s %s scores %s', async (header, cell, points) => {
    expect(await news2({ [header]: cell })).toMatchObject({ score: points, error: '' });
  });

  test.each([
    [{ Puls: '95 mmHg' }, /is not in \/min/],
    [{ AF: '4/15 s' }, /is not a number/],
    [{ Temp: '310 K' }, /is not in °C/],
    [{ Temp: '37 °F' }, /looks like Celsius/],
    [{ SpO2: '95% 2L' }, /is not a number/],
    [{ BT: '<90' }, /is not a number/],
    [{ BT: '70/120' }, /lower pressure first/],
    [{ ACVPU: 'A (förvirrad)' }, /is not one of/],
    [{ Syrgas: '2' }, /a flow needs its l\/min/],
    [{ Syrgas: undefined, 'Syrgas (l/min)': '' }, /OXYGEN measurement is required/],
    [{ Syrgas: undefined, 'Syrgas (l/min)': '-1' }, /is not an amount of oxygen/],
    [{ 'Syrgas (l/min)': '2' }, /means oxygen, but another column says air/],
    [{ Skala: '3' }, /is not a scale of news2/],
  ])('%j gets no score', async (changes, reason) => {
    expect(await news2(changes)).toMatchObject({
      status: 1,
      score: '',
      error: expect.stringMatching(reason),
    });
  });

  test('a unit in a header that cannot be converted stops the run, also under --column', async () => {
    expect(await news2({ AF: undefined, 'RR (mmHg)': '80' })).toMatchObject(stopped(/says mmHg, but RR/));
    expect(await news2({ 'Slag (/15 s)': '20' }, '--column', 'HR=Slag (/15 s)')).toMatchObject(
      stopped(/says \/15s/),
    );
    expect(await news2({ Temp: undefined, 'Temp (°C)': '99' }, '--temp-unit', 'F')).toMatchObject(
      stopped(/--temp-unit says °F, but the header/),
    );
  });
});

describe('text', () => {
  test.each([0, 20_000])(
    'an odd byte in UTF-8, %i rows from the rest, spoils nothing, and its line is named',
    async (gap) => {
      const rows = (...parts) =>
        Buffer.concat(['namn,temp,hr,rr\n', ...parts].map((part) => Buffer.from(part)));
      const [good, filler] = ['Åsa,37,60,15\n', 'x,37,60,15\n'.repeat(gap)];
      const odd = Buffer.concat([Buffer.from('Åke '), iconv.encode('Sjö,37,60,15\n', 'windows-1252')]);
      const { column, stderr } = await score(rows(good, filler, odd, good));
      expect([...new Set(column('namn'))].filter((name) => name !== 'x')).toEqual(['Åsa', 'Åke Sjö']);
      expect(stderr).toContain(`The file is UTF-8, except on line ${gap + 3}.`);
    },
  );

  test('Windows-1252 that happens to be valid UTF-8 stays as it is, and --encoding settles any doubt', async () => {
    const table = (name, encoding) => iconv.encode(`namn,temp,hr,rr\n${name},37,60,15\n`, encoding);
    expect((await score(table('”UMEÅ”', 'windows-1252'))).column('namn')).toEqual(['”UMEÅ”']);
    expect((await score(table('Łódź', 'cp1250'))).stderr).toMatch(/read as windows-1252.*--encoding/);
    expect((await score(table('Łódź', 'cp1250'), '--encoding', 'cp1250')).column('namn')).toEqual(['Łódź']);
  });

  test('any UTF-8 is unchanged, wherever it is cut into pieces', () => {
    const unchanged = (content, cuts) => {
      const [bytes, recoder] = [Buffer.from(content), recoderFor('61626364')];
      const ends = [0, ...cuts.sort((a, b) => a - b), bytes.length + 200];
      const pieces = ends.slice(1).map((end, place) => recoder.write(bytes.subarray(ends[place], end)));
      expect([Buffer.concat([...pieces, recoder.end()]).toString(), recoder.notes()]).toEqual([content, []]);
    };
    fc.assert(fc.property(fc.string({ unit: 'binary' }), fc.array(fc.nat(40)), unchanged), { seed: 1 });
  });
});

describe('a workbook', () => {
  const header = ['namn', 'temp', 'puls', 'af'];
  const sheet = (name, ...rows) => ({ name, rows: [header, ...rows] });

  test('gives the same output as its CSV, over many pieces', async () => {
    const rows = Array.from({ length: 1500 }, (_, n) => [
      `Åsa Öberg-Ängström & ${n}`,
      36 + (n % 40) / 10,
      60,
      15,
    ]);
    const csv = await score([header, ...rows].join('\n'));
    const workbook = await score(workbookOf([{ rows: [['Avd 2'], [], header, ...rows] }]));
    expect([workbook.status, workbook.stdout]).toEqual([0, csv.stdout]);
  });

  test.each([
    [{ value: 46319.35416666666, format: 22 }, '2026-10-24 08:30:00'],
    [{ value: 46319, format: 'yyyy\\-mm\\-dd;@' }, '2026-10-24'],
    [{ value: 0.5, format: '[$-F400]h:mm' }, '12:00:00'],
    [{ value: 1.5, format: 46 }, '36:00:00'],
    [{ value: 0.57, format: 9 }, '57%'],
    [{ value: 38.44, format: '[Red]0' }, '38.44'],
    [{ value: 95, format: '0" mmHg"' }, '95 mmHg'],
    [{ value: 7, format: '000' }, '007'],
    [{ xml: '<v>38.049999999999997</v>' }, '38.05'],
    [{ xml: '<f>1+2</f><v>3</v>' }, '3'],
    [{ xml: '<f>1+2</f><v/>' }, '#FORMULA!'],
    [{ xml: '<f>""</f><v/>', type: 'str' }, ''],
    [{ xml: '<f>1/0</f><v>#DIV/0!</v>', type: 'e' }, '#DIV/0!'],
    [{ xml: '<is><r><t>Å</t></r><r><t>sa</t></r><rPh><t>osa</t></rPh></is>', type: 'inlineStr' }, 'Åsa'],
    [true, 'TRUE'],
    [null, ''],
  ])('the cell %j is read as %j', async (cell, expected) => {
    expect((await score(workbookOf([sheet('A', [cell, 37, 60, 15])]))).rows).toMatchObject([
      { namn: expected, score: '0' },
    ]);
  });

  test('counts its days from 1904 where it says so, and a date is no vital sign', async () => {
    const date = { value: 37, format: 14 };
    const { rows } = await score(workbookOf([sheet('A', [date, date, 60, 15])], { isFrom1904: true }));
    expect(rows).toMatchObject([
      { namn: '1904-02-07', score: '', error: expect.stringMatching(/not a number/) },
    ]);
  });

  test('a saturation formatted as a percentage is scored, and a merged scale holds for all its rows', async () => {
    const set = [16, { value: 0.89, format: 9 }, false, 120, 70, 'A', 37];
    const rows = [['AF', 'SpO2', 'Syrgas', 'BT', 'Puls', 'ACVPU', 'Temp', 'Skala'], [...set, 2], set, set];
    const { column } = await score(workbookOf([{ rows, merges: ['H2:H3'] }]), '--rule-set', 'news2');
    expect(column('score')).toEqual(['0', '0', '3']);
  });

  test('is read from the one visible sheet that has the columns, or the one that is named', async () => {
    const [cover, first] = [
      { name: 'Info', rows: [['Puls tas sittande']] },
      sheet('Maj', ['Åsa', 37, 60, 15]),
    ];
    const second = sheet('Juni', ['Åke', 37, 60, 15]);
    const one = await score(workbookOf([cover, { ...second, hidden: true }, first]));
    expect([one.column('namn'), one.stderr]).toEqual([
      ['Åsa'],
      expect.stringContaining('"Maj", and not "Info", "Juni"'),
    ]);

    const two = await workbookOf([cover, first, second]);
    expect(await score(two)).toMatchObject(stopped(/2 sheets have the columns: "Maj", "Juni".*--sheet/));
    expect((await score(two, '--sheet', 'juni')).column('namn')).toEqual(['Åke']);
    expect(await score(two, '--sheet', 'Juli')).toMatchObject(
      stopped(/must be one of "Info", "Maj", "Juni"/),
    );
  });

  test('with a changed byte is refused before any row is written', async () => {
    const bytes = await workbookOf([sheet('A', ...Array(2000).fill(['Åsa', 37, 160, 15]))]);
    bytes.write('0', bytes.lastIndexOf('<v>160') + 3);
    expect(await score(bytes)).toMatchObject(stopped(/damaged: the checksum/));
  });

  test('in another format is refused with advice', async () => {
    expect(await score(Buffer.from('d0cf11e0a1b11ae1', 'hex'))).toMatchObject(
      stopped(/\.xls workbook.*Save the sheet as/),
    );
    const ods = zipOf({ mimetype: 'application/vnd.oasis.opendocument.spreadsheet' });
    expect(await score(ods)).toMatchObject(stopped(/\.ods\. Save the sheet as/));
  });
});
