import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import iconv from 'iconv-lite';
import { madeUpRuleSet } from './support/made-up-rule-set.js';
import { obstetricRuleSet } from './support/obstetric.js';
import { eventually, runVaka, scratchDir, spawnVaka } from './support/server.js';

async function score(content, ...args) {
  const file = join(scratchDir(), 'table.csv');
  writeFileSync(file, content);
  const run = await runVaka(['score', file, ...args]);
  const rows = args.includes('jsonl')
    ? run.stdout
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line))
    : parse(run.stdout, { columns: true });
  return { ...run, rows, column: (name) => rows.map((row) => row[name]) };
}

const clean = 'namn,temp,puls,andningsfrekvens\nÅsa,37.0,60,5\nÖrjan,38.05,115,22\n';
const swedish = clean.replaceAll(',', ';').replaceAll('.', ',');

test('the input’s columns come first, then the result', async () => {
  const { status, stdout, stderr } = await score(clean);
  expect(stdout.split('\n')).toEqual([
    'namn,temp,puls,andningsfrekvens,score,riskLevel,redScore,TEMP_points,HR_points,RR_points,rulesVersion,error',
    'Åsa,37.0,60,5,3,low,true,0,0,3,news-lite-1,',
    'Örjan,38.05,115,22,5,medium,false,1,2,2,news-lite-1,',
    '',
  ]);
  expect([status, stderr]).toEqual([0, 'Scored 2 of 2 rows with news-lite-1: 1 low, 1 medium.\n']);
});

test.each([
  [
    'Swedish Excel',
    iconv.encode(`Mätvärden, avd 2;;;\r\n;;;\r\n${swedish.replaceAll('\n', '\r\n')};;;\r\n`, 'windows-1252'),
  ],
  ['a byte-order mark', `\ufeff${clean}`],
  ['UTF-16 with tabs', Buffer.from(`\ufeff${clean.replaceAll(',', '\t')}`, 'utf16le')],
  ['big-endian UTF-16 without a mark', Buffer.from(clean, 'utf16le').swap16()],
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
  ['PK\x03\x04…', [], /Save the sheet as CSV/],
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

test.each([[''], ['serve'], ['demo'], ['token'], ['score'], ['rules check'], ['audit verify']])(
  'vaka %s --help explains itself',
  async (command) => {
    const { status, stdout } = await runVaka([...command.split(' ').filter(Boolean), '--help']);
    expect([status, stdout]).toEqual([0, expect.stringContaining(`Usage: vaka ${command}`)]);
  },
);

test('a site’s own parameters are scored, and its temperature in °F is not converted', async () => {
  const [RULE_SETS_DIR, file] = [scratchDir(), join(scratchDir(), 'table.csv')];
  writeFileSync(join(RULE_SETS_DIR, 'made-up.json'), JSON.stringify(madeUpRuleSet));
  writeFileSync(file, 'base_excess,distress,Temp (°F),sat,o2\n-4.25,moderate,102 °F,95,mask\n');
  const { stdout } = await runVaka(['score', file, '--rule-set', 'made-up'], { RULE_SETS_DIR });
  expect(parse(stdout, { columns: true })).toMatchObject([{ score: '6', TEMP_points: '1', error: '' }]);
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
  const [RULE_SETS_DIR, file] = [scratchDir(), join(scratchDir(), 'table.csv')];
  writeFileSync(join(RULE_SETS_DIR, 'obstetric.json'), JSON.stringify(obstetricRuleSet));
  writeFileSync(file, 'af,puls,systoliskt,diastoliskt,avslag\n16,80,120,110,normal\n16,80,120,70,Rikligt\n');
  const { stdout } = await runVaka(['score', file, '--rule-set', 'obstetric'], { RULE_SETS_DIR });
  expect(parse(stdout, { columns: true })).toMatchObject([
    { score: '2', level: 'yellow', DBP_points: '2' },
    { score: '2', level: 'red', LOCHIA_points: '2' },
  ]);
});
