import { fork } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { importJWK } from 'jose';
import { button, describeInBrowser, expectAccessible, newTab, typeSet } from './support/browser.js';
import { atOnce, chartOf, create, patientOf, put, read, testNumbers, wardOf } from './support/fhir.js';
import { madeUpRuleSet } from './support/made-up-rule-set.js';
import { startProxy } from './support/proxy.js';
import { routesFile, startWebhookReceiver } from './support/receivers.js';
import { atEnd, eventually, scratchDir } from './support/server.js';
import { startSite } from './support/site.js';
import { admit, assess, boardOf, high, medium } from './support/wards.js';

describeInBrowser('the portal, signed in by OpenID Connect', () => {
  let site, network, portal, identityProvider, provider, ward, bed, patient;

  beforeAll(async () => {
    identityProvider = fork('test/support/identity-provider.js', {
      execArgv: [],
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    });
    atEnd(() => identityProvider.kill());
    const [{ issuer, key }] = await once(identityProvider, 'message');
    network = await startProxy(() => new URL(site.server.url).port);
    portal = `http://127.0.0.1:${network.port}`;
    identityProvider.send({ portal });
    await once(identityProvider, 'message');
    const RULE_SETS_DIR = scratchDir();
    writeFileSync(join(RULE_SETS_DIR, 'made-up.json'), JSON.stringify(madeUpRuleSet));
    site = await startSite({ RULE_SETS_DIR, AUTH_ISSUER: issuer, AUTH_JWKS_URL: `${issuer}/jwks` });
    site.keyServer.keys = [{ alg: 'RS256', kid: key.kid, privateKey: await importJWK(key, 'RS256') }];
  });

  beforeEach(async () => {
    provider = site.newProvider();
    ({ ward, bed } = await wardOf(provider));
    patient = await admit(provider.nurse, bed, patientOf(testNumbers[0]));
  });

  async function signIn({ claims }, fragment = '', options = {}) {
    identityProvider.send({ user: { claims, ...options } });
    const page = await newTab();
    await page.goto(`${portal}/${fragment}`);
    await button(page, 'Sign in').click();
    await button(page, 'Sign out').waitFor();
    return page;
  }
  const entry = () => `#/wards/${ward.id}/patients/${patient.id}/entry`;
  async function openEntry(options) {
    const page = await signIn(provider.nurse, entry(), options);
    await page.locator('.entry input:focus').waitFor();
    return page;
  }
  const openChart = () => signIn(provider.nurse, entry().replace('/entry', ''));
  const savedSets = async () =>
    (await provider.nurse.get(`/api/v1/patients/${patient.id}/assessments`)).body.items;
  const planPath = () => `/api/v1/patients/${patient.id}/monitoring-plan`;
  const sick = ['26', '97', 'n', '120', '135', 'a', '38,5'];

  test('a set typed in one tab moves the board in another, where its escalation is acknowledged and closed', async () => {
    await assess(provider.nurse, await admit(provider.nurse, bed), { RR: 8 });
    const [wall, tablet] = [await signIn(provider.nurse), await openEntry()];
    const top = wall.locator('tbody tr').first();
    await top.getByText('Low–medium').waitFor();

    await typeSet(tablet, ...sick);
    expect(await tablet.locator('.points').allTextContents()).toEqual(['3', '0', '0', '0', '3', '0', '1']);
    expect(await tablet.locator('h1').textContent()).toMatch(/Test Testsson 19350509-8743/);
    await tablet.keyboard.press('Enter');
    await tablet.getByText('Recommendation').waitFor();
    await expectAccessible(tablet);
    await top.getByText('19350509-8743').waitFor();
    expect(await top.locator('.risk').textContent()).toBe('7High');

    await button(top, 'Acknowledge').click();
    await button(wall.getByRole('dialog'), 'Acknowledge').click();
    await button(top, 'Acknowledged').click();
    await wall.getByLabel('Outcome').fill('Seen');
    await button(wall, 'Close escalation').click();
    await button(top, 'Acknowledged').waitFor({ state: 'detached' });
    expect(await savedSets()).toMatchObject([{ score: 7 }]);
  });

  test('an implausible or absent value is flagged at its field, and nothing is sent', async () => {
    const page = await openEntry();
    await typeSet(page, '16', '9');
    await page.getByRole('alert').getByText('Not plausible. Expected 30–100.').waitFor();
    await button(page, 'Save').click();
    expect([
      await page.locator('input:focus').inputValue(),
      await page.getByRole('alert').count(),
      await savedSets(),
    ]).toEqual(['9', 6, []]);
    await expectAccessible(page);
  });

  test('a save whose answer is lost keeps the values, and its retry stores one set', async () => {
    const page = await openEntry();
    await page.getByLabel('Not measured? Temperature').selectOption('refused');
    await page.getByLabel('Respiratory rate /min').focus();
    await typeSet(page, ...sick.slice(0, 6));
    await page.route('**/assessments', async (route) => (await route.fetch(), route.abort()), { times: 1 });
    await page.keyboard.press('Enter');
    await page.getByText('Not saved. The values are kept.').waitFor();

    await page.reload();
    await button(page, 'Save').click();
    await page.getByText('Saved: Partial set').waitFor();
    expect(await savedSets()).toMatchObject([
      { minimumScore: 6, missing: [{ type: 'TEMP', reason: 'refused' }] },
    ]);
  });

  test('a draft that was left is not typed over, so a new set never gets its time', async () => {
    const page = await openEntry();
    await typeSet(page, '12');
    await page.evaluate(`for (const name of Object.keys(sessionStorage).filter((each) => each.includes('draft')))
      sessionStorage[name] = JSON.stringify({ ...JSON.parse(sessionStorage[name]), startedAt: 1e12, touchedAt: 1e12 })`);
    await page.reload();
    await page.getByText('never saved').waitFor();
    await expectAccessible(page);
    await button(page, 'Start again').click();
    await page.locator('.entry input:focus').waitFor();
    await typeSet(page, ...sick, '');
    await page.getByRole('heading', { name: 'Saved' }).waitFor();
    expect(Date.parse((await savedSets())[0].measuredAt)).toBeGreaterThan(
      Date.parse(patient.meta.lastUpdated),
    );
  });

  test('a plan that changes during entry drops no value, and nothing can be typed during a save', async () => {
    const page = await openEntry();
    await typeSet(page, '16', '85', 'n', '80', '70', 'c', '37');
    await provider.nurse.put(planPath(), { reason: 'Moved', ruleSet: 'news-lite' });
    await page.getByText('was changed meanwhile').waitFor();
    await page.route('**/assessments', async (route) => {
      await page.locator('.measures[inert]').waitFor();
      await route.continue();
    });
    await page.keyboard.press('Enter');
    await page.getByRole('heading', { name: 'Saved' }).waitFor();
    expect(await savedSets()).toMatchObject([{ score: 9, ruleSet: 'news2' }]);
  });

  test('a worse set that arrives while an escalation is being read must be read before it is acknowledged', async () => {
    await assess(provider.nurse, patient, medium);
    const page = await signIn(provider.nurse);
    await button(page, 'Acknowledge').click();
    await page.getByText('Recommendation').waitFor();
    await assess(provider.nurse, patient, high);
    await page.locator('dialog [inert]').getByText('Acknowledge').waitFor();
    await button(page, 'I have read it').click();
    await button(page.getByRole('dialog'), 'Acknowledge').click();
    await button(page, 'Acknowledged').waitFor();
  });

  test('a wall screen says how many patients did not fit', async () => {
    await atOnce(39, () => admit(provider.nurse, ward));
    const page = await signIn(provider.nurse);
    await page.setViewportSize({ width: 1920, height: 1080 });
    await page.getByText(/^↓ \d+ more · \d+ of them overdue/).waitFor();
    await expectAccessible(page);
  });

  test('an expired token loses nothing that was typed', async () => {
    const page = await openEntry({ seconds: 5 });
    await typeSet(page, ...sick);
    identityProvider.send({ user: { claims: provider.nurse.claims } });
    await button(page.getByRole('alert'), 'Sign in').click();
    await page.locator('.expired').waitFor({ state: 'detached' });
    await button(page, 'Save').click();
    await page.getByRole('heading', { name: 'Saved' }).waitFor();
    expect(await savedSets()).toMatchObject([{ score: 7 }]);
  });

  test('a wall screen outlives its token by a refresh token', async () => {
    const page = await signIn(provider.nurse, '', { seconds: 3, mayRenew: true });
    await sleep(4000);
    await assess(provider.nurse, patient, high);
    await page.locator('.risk-high').waitFor();
    expect(await page.getByText('Your session has ended').count()).toBe(0);
  });

  test('a board on a silent network says so, and catches up by itself', async () => {
    const page = await signIn(provider.nurse);
    await page.getByText('First set due').waitFor();
    network.become('silent');
    await assess(provider.nurse, patient, high);
    await page.getByRole('alert').getByText('No connection').waitFor();
    await expectAccessible(page);

    network.become('open');
    await page.locator('.risk-high').waitFor();
    expect(await page.getByText('No connection').count()).toBe(0);
  });

  test('a patient with markup for a name is admitted, moved and discharged, and shown as text', async () => {
    const other = await wardOf(provider);
    const page = await signIn(provider.nurse);
    const dialog = page.getByRole('dialog');
    await button(page, 'Admit').click();
    await typeSet(page, '360418-7497');
    await dialog.getByText('not a valid identity number').waitFor();
    await page.getByLabel('Identity number').fill('360418-7496');
    await button(dialog, 'Find').click();
    await page.getByLabel('Given name').fill('<img src=x>');
    await page.getByLabel('Family name').fill('Prov');
    await dialog.getByLabel('Bed').selectOption(bed.id);
    await dialog.getByLabel('Someone else has this bed').check();
    await expectAccessible(page);
    await button(dialog, 'Admit').click();

    await button(page, 'More: <img src=x> Prov').click();
    expect(await page.locator('img').count()).toBe(0);
    await dialog.getByLabel('Ward').selectOption(other.ward.id);
    await dialog.getByLabel('Bed').selectOption(other.bed.id);
    await expectAccessible(page);
    await button(dialog, 'Move').click();
    await page.getByText('1 admitted').waitFor();
    const [{ encounterId }] = await boardOf(provider.nurse, other.ward);
    const { location } = await read(provider.nurse, { resourceType: 'Encounter', id: encounterId });
    expect(location.map(({ status }) => status)).toEqual(['completed', 'active']);

    await page.getByRole('navigation').getByRole('link').last().click();
    await button(page, 'More: <img').click();
    await button(dialog, 'Discharge…').click();
    await button(dialog, 'Discharge').click();
    await page.getByText('Nobody is admitted.').waitFor();
  });

  test('the chart page changes the plan and strikes out a set', async () => {
    await assess(provider.nurse, patient, {}, { note: '<b>bold</b>' });
    const page = await openChart();
    await button(page, 'Change').click();
    await page.getByLabel('SpO₂ scale').selectOption('2');
    await page.getByLabel('Reason').fill('COPD');
    await button(page, 'Save').click();
    await page.getByRole('alert').getByText('need a physician').waitFor();
    await page.getByLabel('Pause from now').fill('1,5');
    await page.getByLabel('Ordered by').fill('SE1-7');
    await expectAccessible(page);
    await button(page, 'Save').click();
    await page.getByText('Saturation, %, scale 2').first().waitFor();
    const [{ pausedUntil, setAt }] = (await provider.nurse.get(planPath())).body.history;
    expect((Date.parse(pausedUntil) - Date.parse(setAt)) / 3_600_000).toBeCloseTo(1.5, 1);

    await button(page, 'Strike out').click();
    await typeSet(page, 'Wrong patient');
    await page.getByText('Struck out: Wrong patient · <b>bold</b>').waitFor();
    expect(await savedSets()).toMatchObject([{ invalidated: { reason: 'Wrong patient' } }]);
  });

  test('a plan form never wipes an order given since it was opened, and keeps what was typed', async () => {
    const page = await openChart();
    const dialog = page.getByRole('dialog');
    await button(page, 'Change').click();
    await page.getByLabel('Individual interval').fill('30');
    await page.getByLabel('Ordered by').fill('SE1-7');
    await page.getByLabel('Reason').fill('Watch closely');
    await provider.nurse.put(planPath(), { reason: 'COPD', spo2Scale: 2, orderedBy: 'SE1-8' });
    await page.locator('.summary > .card > .facts').getByText('COPD').waitFor();
    await button(dialog, 'Save').click();
    await dialog.getByText('was changed meanwhile').waitFor();
    await dialog.getByText('SE1-8').waitFor();
    await expectAccessible(page);
    expect((await provider.nurse.get(planPath())).body).toMatchObject({
      spo2Scale: 2,
      intervalMinutes: null,
    });

    const [request] = await Promise.all([
      page.waitForRequest((each) => each.method() === 'PUT'),
      button(dialog, 'Save').click(),
    ]);
    await dialog.waitFor({ state: 'detached' });
    expect(request.postDataJSON()).toEqual({
      reason: 'Watch closely',
      spo2Scale: 2,
      intervalMinutes: 30,
      orderedBy: 'SE1-7',
    });
  });

  test('a flow above 0 selects oxygen, and cannot be saved beside air', async () => {
    const page = await openEntry();
    await typeSet(page, '16', '97', 'n', '120', '70', 'a', '37');
    await page.getByLabel('Oxygen flow').fill('0,5');
    expect(await page.getByRole('radio', { name: 'Yes' }).isChecked()).toBe(true);
    await page.getByRole('radio', { name: 'No' }).check();
    await button(page, 'Save').click();
    await page.getByText('A flow above 0 means oxygen').waitFor();

    await page.getByLabel('Oxygen flow').fill('2');
    await button(page, 'Save').click();
    await page.getByRole('heading', { name: 'Saved' }).waitFor();
    expect(await savedSets()).toMatchObject([{ score: 2, unscored: [{ type: 'O2_FLOW', value: 2 }] }]);
  });

  test('a site’s own parameters are in the form, the table, the charts and the board', async () => {
    await assess(provider.nurse, patient);
    await provider.nurse.put(planPath(), { reason: 'A trial', ruleSet: 'made-up' });
    const page = await openEntry();
    await page.setViewportSize({ width: 360, height: 740 });
    await typeSet(page, '-4,25', 'mm', '98,6', '95', 'a');
    await page.getByLabel('Oxygen flow').fill('2');
    await page.getByLabel('Pain').fill('4');
    expect(await page.locator('.points').allTextContents()).toEqual(['1', '2', '0', '0', '1']);
    await expectAccessible(page);
    await button(page, 'Save').click();
    await page.getByRole('heading', { name: 'Saved' }).waitFor();
    expect((await savedSets())[0].breakdown.map(({ value }) => value)).toEqual([
      -4.25,
      'MODERATE',
      98.6,
      95,
      'NASAL',
    ]);

    await page.setViewportSize({ width: 1024, height: 768 });
    await page.getByRole('link', { name: 'Chart' }).click();
    const charts = [
      'Base excess, mmol/L: -4.25',
      'Distress: MODERATE',
      'Temperature, °F: 98.6',
      'Temperature, °C: 37.0',
      'Pain, 0–10: 4',
    ];
    for (const name of charts) await page.getByRole('img', { name, exact: true }).waitFor();
    const headings = await page.locator('.sets thead th').allTextContents();
    const cells = await page.locator('.sets tbody tr:first-child > *').allTextContents();
    expect(Object.fromEntries(headings.map((heading, place) => [heading, cells[place]]))).toMatchObject({
      'Base excess (mmol/L)': '-4.25 (1)',
      Distress: 'MODERATE (2)',
      'Temp (°F)': '98.6',
      Temp: '–',
      Note: expect.stringContaining('Oxygen flow 2 L/min · Pain 4'),
    });
    await expectAccessible(page);

    await page.goto(`${portal}/#/wards/${ward.id}`);
    await page.locator('.values').getByText('Distress MODERATE (2)').waitFor();
    await create(provider.nurse, chartOf(provider.nurse, patient, new Date().toISOString()).sign('TEMP', 40));
    await page.locator('.values').getByText('Temp 40.0 (2)').waitFor();
  });

  test('the board says in words why a row is not calm, in the server’s order', async () => {
    const { nurse } = provider;
    const named = (family, place = ward) =>
      admit(nurse, place, patientOf(undefined, { name: [{ family, given: ['Test'] }] }));
    await assess(nurse, patient, high);
    await assess(nurse, patient);
    await assess(nurse, await named('Cuff', bed), { SBP: 'unobtainable' });
    await create(nurse, chartOf(nurse, await named('Single')).sign('HR', 150));
    await put(provider.integration, {
      ...(await named('Gone')),
      stay: undefined,
      deceasedBoolean: true,
    });

    const page = await signIn(nurse);
    await page.locator('.board').waitFor();
    expect(await page.locator('.board bdi').allTextContents()).toEqual(
      (await boardOf(nurse, ward)).map(({ name }) => name),
    );
    const rowText = (name) => page.locator('tbody tr', { hasText: name }).textContent();
    expect(await rowText('Testsson')).toMatch(
      /^!High.*Sal 1, 1:1.*Escalation open, score now 0.*Another patient has this bed/,
    );
    expect(await rowText('Cuff')).toMatch(/Medium.*BP unobtainable/);
    expect(await rowText('Single')).toMatch(/^≥3.*partial set.*Pulse 150 \(3\)/);
    expect(await page.locator('tbody tr').last().textContent()).toMatch(
      /^DeceasedTest Gone.*Monitoring has ended/,
    );
    await expectAccessible(page);
  });

  test('a set that is not the latest is saved with the server’s warning, beside the risk that stands', async () => {
    await assess(provider.nurse, patient, { SBP: 88, RR: 26, HR: 115 });
    const page = await openEntry();
    await page.getByLabel('min ago').fill('30');
    await page.getByLabel('Respiratory rate /min').focus();
    await typeSet(page, '16', '97', 'n', '120', '70', 'a', '37');
    const [reply] = await Promise.all([page.waitForResponse('**/assessments'), page.keyboard.press('Enter')]);
    const { warnings, response } = await reply.json();
    expect(warnings).not.toEqual([]);
    await page.locator('p', { hasText: 'The risk on the board is still' }).locator('.risk-high').waitFor();
    expect(await page.locator('.result [role=alert]').allTextContents()).toEqual(warnings);
    expect(await page.locator('.advice').textContent()).toContain(response.advice);
  });

  test('a correction sends the values that changed, and the set that replaces the wrong one is marked', async () => {
    await assess(provider.nurse, patient, { HR: 170, OXYGEN: true, O2_FLOW: 2 });
    const page = await openChart();
    const dialog = page.getByRole('dialog');
    await button(page, 'Correct').click();
    await dialog.getByLabel('Reason').fill('A slip');
    await button(dialog, 'Save the correction').click();
    await dialog.getByText('No value has been changed.').waitFor();
    await dialog.getByLabel('Pulse').fill('700');
    await dialog.getByText('Not plausible').waitFor();
    await expectAccessible(page);

    await dialog.getByLabel('Pulse').fill('70');
    await dialog.getByRole('radio', { name: 'No' }).check();
    await dialog.getByLabel('Oxygen flow').fill('0');
    const [request] = await Promise.all([
      page.waitForRequest('**/correct'),
      button(dialog, 'Save the correction').click(),
    ]);
    await dialog.getByRole('heading', { name: 'Saved' }).waitFor();
    expect(request.postDataJSON().measurements.map(({ type }) => type)).toEqual(['OXYGEN', 'HR', 'O2_FLOW']);
    expect(await dialog.locator('.risk').first().textContent()).toBe('0Low');
    await button(dialog, 'Back').click();
    await page.getByText('Replaces a struck-out set').waitFor();
    await page.getByText('Struck out: A slip').waitFor();
  });

  test('an auditor filters, replays, exports and verifies, and is told of an edit', async () => {
    await assess(provider.nurse, patient, high);
    const page = await signIn(provider.auditor);
    await page.getByLabel('Patient (identity number or id)').fill(testNumbers[0]);
    await page.getByRole('combobox', { name: 'Action' }).selectOption('calculate');
    await button(page, 'Search').click();
    await eventually(async () => expect(await page.locator('tbody tr').count()).toBe(1));
    await button(page, 'Replay').click();
    await page.getByText('The replay gives the same result.').waitFor();
    await page.keyboard.press('Escape');

    const download = async (name) =>
      (await Promise.all([page.waitForEvent('download'), button(page, name).click()]))[0];
    expect((await download('Export CSV')).suggestedFilename()).toBe('audit.csv');
    await page.locator('input[type=file]').setInputFiles(await (await download('Save a checkpoint')).path());
    await page.getByText('The log is whole.').waitFor();

    await site.sql(
      `SET session_replication_role = replica; UPDATE audit_record SET outcome = 'denied' WHERE care_provider = '${provider.id}'`,
    );
    await button(page, 'Verify the chain').click();
    await page.getByText('The log is broken.').waitFor();
  });

  test('the board’s first load is under 200 kB of compressed script, all from here, and has no role picker', async () => {
    const page = await signIn(provider.nurse);
    await page.locator('.board').waitFor();
    const loaded = await page.evaluate(
      `performance.getEntriesByType('resource').filter((each) => each.initiatorType !== 'fetch').map((each) => each.toJSON())`,
    );
    const bytes = loaded.reduce(
      (sum, { name, encodedBodySize }) => sum + (name.endsWith('.js') ? encodedBodySize : 0),
      0,
    );
    expect([
      bytes > 50_000 && bytes < 200_000,
      loaded.filter(({ name }) => !name.startsWith(portal)),
    ]).toEqual([true, []]);
    expect((await site.withToken().post('/demo/tokens/clinician')).status).toBe(404);
    expect((await site.withToken().get('/demo/pager')).status).toBe(404);
    expect((await site.withToken().get('/')).headers.get('content-security-policy')).toMatch(
      /^default-src 'none'; script-src 'self';/,
    );

    await button(page, 'Sign out').click();
    await button(page, 'Sign in').waitFor();
    expect(await page.evaluate('sessionStorage.length')).toBe(0);
  });

  test('without alert routes, the board says that nobody is paged', async () => {
    await assess(provider.nurse, patient, high);
    const page = await signIn(provider.nurse);
    await page.getByText('Nobody is paged').waitFor();
    expect(await page.locator('.calling, .unreached').count()).toBe(0);
  });

  describe('with a pager', () => {
    let pager;
    beforeAll(async () => {
      pager = await startWebhookReceiver();
      const ALERT_ROUTES_FILE = routesFile({
        channels: { pager: { type: 'webhook', url: pager.url, secretEnv: 'PAGER_SECRET' } },
        ladders: [
          {
            careUnit: '*',
            rungs: [{ name: '<i>Physician</i>', to: [{ channel: 'pager', address: '4702' }] }],
          },
        ],
      });
      await site.restart({ ALERT_ROUTES_FILE, PAGER_SECRET: pager.secret, PUBLIC_URL: portal });
    });
    beforeEach(() => void (pager.answer = 200));

    const physician = (claims) =>
      provider.clinician({
        name: 'Test Physician',
        healthCareUnitHsaId: provider.careUnit.replace(/1001$/, '1002'),
        ...claims,
      });
    const escalate = async (who, values) => (await assess(provider.nurse, who, values)).body.escalation.id;
    const stored = async (id) => (await provider.nurse.get(`/api/v1/escalations/${id}`)).body;

    test('an alert’s link takes a physician of another unit, on a phone, to acknowledged in two taps', async () => {
      const id = await escalate(patient, high);
      const url = await eventually(
        () => pager.messages.find(({ data }) => data.escalationId === id).data.url,
      );
      identityProvider.send({ user: { claims: physician().claims } });
      const page = await newTab({ viewport: { width: 360, height: 560 }, hasTouch: true });
      await page.goto(url);
      await button(page, 'Sign in').tap();
      await page.getByText(/Test Testsson, 193505098743/).waitFor();
      await page.locator('.deliveries li', { hasText: /<i>Physician<\/i>Delivered/ }).waitFor();
      const { x, y, width, height } = await button(page, 'Acknowledge').boundingBox();
      expect(y + height).toBeLessThanOrEqual(560);
      await expectAccessible(page);

      await page.touchscreen.tap(x + width / 2, y + height / 2);
      await page.getByRole('status').getByText('Acknowledged', { exact: true }).waitFor();
      expect(await stored(id)).toMatchObject({
        status: 'acknowledged',
        acknowledgedBy: { name: 'Test Physician' },
      });
      expect(await page.getByRole('alert').count()).toBe(0);
    });

    test('a linked escalation that was raised meanwhile must be read again before it is acknowledged', async () => {
      const id = await escalate(patient, medium);
      const page = await signIn(physician(), `#/escalations/${id}`);
      await page.locator('.risk-medium').waitFor();
      await assess(provider.nurse, patient, high);
      await button(page, 'Acknowledge').click();
      await page.locator('.risk-high').waitFor();
      expect((await stored(id)).status).toBe('open');
      await button(page, 'I have read it').click();
      await button(page, 'Acknowledge').click();
      await page.getByLabel('Outcome').fill('Seen');
      await button(page, 'Close escalation').click();
      await page.getByRole('status').getByText('Closed').waitFor();
    });

    test('the board says calling at first, and that nobody has been reached once that lasts', async () => {
      const page = await signIn(provider.nurse);
      await page.locator('.board').waitFor();
      pager.answer = 503;
      await escalate(patient, high);
      await page.getByText('Calling…').waitFor();
      expect(await page.getByText(/Nobody/).count()).toBe(0);
      await page.getByRole('alert').getByText('Nobody has been reached').waitFor();
      await expectAccessible(page);

      await button(page, 'Acknowledge').click();
      await page.locator('.deliveries li', { hasText: /Not delivered yet.*attempts.*503/ }).waitFor();
      await expectAccessible(page);
      pager.answer = 200;
      await page
        .locator('.deliveries')
        .getByText(/^Delivered/)
        .waitFor();
      await page.locator('.board .unreached').waitFor({ state: 'detached' });
    });

    test('a responder’s list follows every ward and the patients on none, most urgent first', async () => {
      const first = await escalate(patient, medium);
      const page = await signIn(physician({ roles: ['clinician', 'responder'] }));
      await page.getByText('1 open · 1 to acknowledge').waitFor();
      await escalate(await create(provider.nurse, patientOf()), high);
      await page.getByText('2 open').waitFor();
      expect(await page.locator('.escalations li').allTextContents()).toEqual([
        expect.stringMatching(/High.*On no ward.*Score now 7/),
        expect.stringMatching(/Medium.*19350509-8743.*Avdelning 3, 1:1/),
      ]);
      await expectAccessible(page);

      await provider.nurse.post(`/api/v1/escalations/${first}/close`, { outcome: 'Seen' });
      await page.getByText('1 open').waitFor();
      await page.locator('.escalations a').click();
      await page.getByText('Recommendation').waitFor();
    });
  });
});
