import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { messagesOf } from '../support/client.js';
import { runVaka, scratchDir } from '../support/server.js';
import { startSite } from '../support/site.js';
import { calculate, measurements, normalLite, normalNews2 } from '../support/vital-signs.js';

const route = '/api/v1/news/calculate';
const rulesDir = scratchDir();
const glucoseRules = (rulesVersion, limit) =>
  JSON.stringify({
    id: 'glucose',
    rulesVersion,
    name: 'Glucose',
    source: 'A test',
    parameters: [
      {
        type: 'GLUCOSE',
        name: 'Blood glucose',
        kind: 'number',
        unit: 'mmol/L',
        precision: 1,
        tables: [
          {
            bands: [
              { above: 0, upTo: limit, score: 3 },
              { above: limit, upTo: 50, score: 0 },
            ],
          },
        ],
      },
    ],
    risk: { mediumFrom: 5, highFrom: 7, redScoreFrom: 3, redScoreRisk: 'medium' },
  });
writeFileSync(join(rulesDir, 'glucose.json'), glucoseRules('glucose-1', 4));

const site = await startSite({ RULE_SETS_DIR: rulesDir });
const { nurse, auditor } = site.newProvider();

describe('a score', () => {
  test('is explained in the order of the request', async () => {
    const { status, body } = await calculate(nurse, { TEMP: 37, HR: 60, RR: 5 });
    expect(status).toBe(200);
    expect(body).toEqual({
      score: 3,
      breakdown: [
        { type: 'TEMP', value: 37, score: 0 },
        { type: 'HR', value: 60, score: 0 },
        { type: 'RR', value: 5, score: 3 },
      ],
      riskLevel: 'low',
      redScore: true,
      response: { nextSetWithinMinutes: 60, advice: 'Tell the responsible physician.' },
      ruleSet: 'news-lite',
      rulesVersion: 'news-lite-1',
      calculationId: expect.stringMatching(/^calc_/),
    });
  });

  test('says what a rounded value was scored as', async () => {
    const { body } = await calculate(nurse, { ...normalLite, TEMP: 38.05 });
    expect(body.breakdown[0]).toEqual({ type: 'TEMP', value: 38.05, scoredAs: 38.1, score: 1 });
  });

  test('uses scale 2 only when it is asked for', async () => {
    const values = { ...normalNews2, SPO2: 89, OXYGEN: true };
    expect((await calculate(nurse, values, { ruleSet: 'news2' })).body.score).toBe(5);
    expect((await calculate(nurse, values, { ruleSet: 'news2', spo2Scale: 2 })).body.score).toBe(2);
  });

  test('takes 0 as a value', async () => {
    expect((await calculate(nurse, { ...normalNews2, RR: 0, HR: 0 }, { ruleSet: 'news2' })).body.score).toBe(
      6,
    );
  });

  test('ignores letter case, spaces and a byte-order mark', async () => {
    const { ACVPU, ...others } = normalNews2;
    const sent = {
      ruleSet: 'news2',
      measurements: measurements({ ...others, ' acvpu ': ` ${ACVPU.toLowerCase()}` }),
    };
    expect((await nurse.post(route, `\ufeff${JSON.stringify(sent)}`)).body.score).toBe(0);
  });

  test.each([
    ['sv-SE,sv;q=0.9,en;q=0.8', 'Fortsätt med rutinkontroller.'],
    ['en-GB,sv;q=0.5', 'Continue routine monitoring.'],
    ['fi', 'Continue routine monitoring.'],
  ])('has advice for Accept-Language %s', async (language, advice) => {
    expect(
      (await calculate(nurse, normalLite, {}, { 'accept-language': language })).body.response.advice,
    ).toBe(advice);
  });
});

describe('a refusal', () => {
  test('of clinical faults is 422 and names them all', async () => {
    const sent = [
      { type: 'TEMP', value: 44 },
      { type: 'RR', value: 15 },
      { type: 'rr', value: 16 },
    ];
    const { status, body } = await nurse.post(route, { measurements: sent });
    expect(status).toBe(422);
    expect(body.errors).toEqual([
      { type: 'HR', value: null, message: 'HR measurement is required' },
      { type: 'RR', value: 16, message: 'Duplicate RR measurement' },
      { type: 'TEMP', value: 44, message: 'TEMP value 44 is outside the valid range (31–42)' },
    ]);
  });

  test('of the shape is 400 and names every fault', async () => {
    const sent = [
      { type: 'TEMP', value: '37' },
      { type: 'SPO2', value: 97 },
      { value: 5, unit: 'x' },
    ];
    const reply = await nurse.post(route, { measurements: sent, colour: 'red' });
    expect(reply.status).toBe(400);
    expect(messagesOf(reply)).toEqual([
      'measurements[2].unit is not a known field; allowed are type, value',
      'colour is not a known field; allowed are measurements, ruleSet, spo2Scale, ageMonths, unobtainable, skipped, patientRef',
      'measurements[2].type is required: a text of 1 to 64 characters, without control characters',
      'TEMP value must be a number, in °C',
      'type SPO2 is not in rule set news-lite, which takes TEMP, HR, RR; it is in ruleSet news2 and news',
    ]);
  });

  const valid = measurements(normalLite);
  test.each([
    ['{"measurements": [', /not valid JSON/],
    ['[]', /must be a JSON object/],
    ['null', /must be a JSON object/],
    ['', /measurements is required/],
    [{ measurements: [] }, /measurements must be a non-empty list/],
    [{ measurements: valid[0] }, /measurements must be a non-empty list/],
    [{ measurements: [valid] }, /measurements must be a non-empty list/],
    [{ measurements: [null] }, /measurements\[0\] must be an object/],
    [{ measurements: [{ type: 'HR', value: null }] }, /measurements\[0\].value is required/],
    [{ measurements: [{ type: 'HR', value: [60] }] }, /measurements\[0\].value must be a number/],
    [{ measurements: [{ type: 'HR', value: true }] }, /HR value must be a number/],
    ['{"measurements":[{"type":"HR","value":1e999}]}', /value must be a number/],
    [{ measurements: valid, ruleSet: 'mews' }, /ruleSet must be one of news-lite, news2, news/],
    [{ measurements: valid, spo2Scale: '2' }, /spo2Scale must be one of 1, 2/],
    [{ measurements: measurements(normalNews2), ruleSet: 'news', spo2Scale: 2 }, /news has no scale 2/],
    [{ measurements: valid, toString: 1 }, /toString is not a known field/],
    [{ measurements: valid, patientRef: 'a\0b' }, /NUL/],
    [{ measurements: valid, patientRef: '\ud800' }, /surrogate/],
    ['{"__proto__":{},"measurements":[]}', /__proto__ is not allowed/],
    [Buffer.from([0x7b, 0xe5, 0x7d]), /not valid UTF-8/],
  ])('of %j is 400', async (body, message) => {
    const reply = await nurse.post(route, body);
    expect([reply.status, messagesOf(reply).join('\n')]).toEqual([400, expect.stringMatching(message)]);
  });

  test.each(['hasOwnProperty', 'valueOf', 'colour'])(
    'names the unknown field %s at any depth, even when it is null',
    async (name) => {
      const [first, ...others] = valid;
      const body = { measurements: [{ ...first, [name]: null }, ...others], [name]: null, spo2Scale: 3 };
      const { errors } = (await nurse.post(route, body)).body;
      expect(errors.map(({ field }) => field)).toEqual([`measurements[0].${name}`, name, 'spo2Scale']);
    },
  );

  test('is not given for null in an optional field', async () => {
    const body = { measurements: valid, ruleSet: null, spo2Scale: null, patientRef: null };
    expect(await nurse.post(route, body)).toMatchObject({ status: 200, body: { ruleSet: 'news-lite' } });
  });

  test('repeats a wrong value as it was sent', async () => {
    const value = { toString: 1, unit: null };
    const { errors } = (await nurse.post(route, { measurements: [{ type: 'HR', value }] })).body;
    expect(errors.map((fault) => fault.value)).toEqual([value]);
  });

  test.each([
    [413, /5 MB/, `"${'x'.repeat(5 * 2 ** 20)}"`, {}],
    [413, /64 levels/, '['.repeat(65), {}],
    [413, /1000 values/, JSON.stringify({ measurements: Array(600).fill(valid[0]) }), {}],
    [415, /application\/json/, 'TEMP=37', { 'content-type': 'text/plain' }],
  ])('past a limit is %i, naming %s', async (status, message, body, headers) => {
    const reply = await nurse.post(route, body, headers);
    expect([reply.status, messagesOf(reply)]).toEqual([status, [expect.stringMatching(message)]]);
  });
});

describe('rule sets', () => {
  test('are listed with their bands', async () => {
    const { body } = await nurse.get('/api/v1/news/rule-sets');
    expect(body.map(({ id }) => id)).toEqual(['news-lite', 'news2', 'news', 'npews', 'glucose']);
    expect((await nurse.get('/api/v1/news/rule-sets/news2')).body).toEqual(body[1]);
    expect(body[0].parameters[0].tables[0].bands[0]).toEqual({ above: 31, upTo: 35, score: 3 });
    expect((await nurse.get('/api/v1/news/rule-sets/mews')).status).toBe(404);
  });

  test('a new parameter needs only a file, and replays under its own version after a change', async () => {
    const before = await calculate(nurse, { glucose: 3.5 }, { ruleSet: 'glucose' });
    expect(before.body).toMatchObject({ score: 3, riskLevel: 'medium', rulesVersion: 'glucose-1' });

    writeFileSync(join(rulesDir, 'glucose.json'), glucoseRules('glucose-1', 3));
    const refused = await runVaka(['serve'], site.env);
    expect(refused).toMatchObject({ status: 2, stderr: expect.stringContaining('glucose-1 has changed') });

    writeFileSync(join(rulesDir, 'glucose.json'), glucoseRules('glucose-2', 3));
    await site.restart();
    expect((await calculate(nurse, { GLUCOSE: 3.5 }, { ruleSet: 'glucose' })).body.score).toBe(0);
    const { body } = await auditor.get(`/api/v1/audit/calculations/${before.body.calculationId}`);
    expect(body.replay).toEqual({ score: 3, matches: true });
  });

  test('a faulty file stops the start and is named', async () => {
    const faulty = join(scratchDir(), 'rules');
    mkdirSync(faulty);
    writeFileSync(join(faulty, 'gap.json'), glucoseRules('gap-1', 4).replace('"above":4', '"above":5'));
    const { stderr } = await runVaka(['serve'], { ...site.env, RULE_SETS_DIR: faulty });
    expect(stderr).toMatch(/gap\.json: GLUCOSE: there is a gap between 4 and 5/);
  });
});
