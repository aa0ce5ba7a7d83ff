import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { button, describeInBrowser, expectAccessible, newTab } from '../support/browser.js';
import { client } from '../support/client.js';
import { eventually, runVaka, scratchDir, serve } from '../support/server.js';
import { boardOf } from '../support/wards.js';

const env = { DATA_DIR: scratchDir(), DATABASE_URL: 'postgres://127.0.0.1:1/never-used' };
const demo = await serve(env, { args: ['demo'] });
const as = async (role) => client(demo.url, (await client(demo.url).post(`/demo/tokens/${role}`)).body.token);

test('it has a ward, a nursing home and a child, days of history and a patient getting worse, in a database of its own', async () => {
  const nurse = client(demo.url, (await runVaka(['token', '--role', 'clinician'], env)).stdout.trim());
  const { body: wards } = await nurse.get('/api/v1/wards');
  const [ward, home, children] = await Promise.all(wards.map((each) => boardOf(nurse, each)));
  expect([wards.length, ward[0], home[0], children]).toMatchObject([
    3,
    { riskLevel: 'high', escalation: { status: 'open' } },
    { ruleSet: 'news-lite' },
    [{ ruleSet: 'npews', score: 2, level: 'low' }, { ruleSet: 'npews' }],
  ]);

  const rowOf = (name) => [...ward, ...home].find((row) => row.name.startsWith(name));
  expect(['Harald', 'Jana', 'Olof', 'Per', 'Ulla', 'Karin'].map(rowOf)).toMatchObject([
    { score: 2, escalation: null, treatmentLimits: expect.stringContaining('Ej HLR') },
    { bedConflict: true, withheld: true, riskLevel: 'unknown' },
    { unobtainable: ['SBP'] },
    { score: 0, escalation: { urgency: 'medium' } },
    { deceased: true },
    { protected: true },
  ]);

  const physician = await as('responder');
  expect((await physician.get(`/fhir/Patient/${ward[0].patientId}`)).status).toBe(403);

  const { items } = (await nurse.get(`/api/v1/patients/${ward[0].patientId}/assessments`)).body;
  expect(Date.now() - Date.parse(items.at(-1).measuredAt)).toBeGreaterThan(3 * 24 * 3600_000);
  expect(items.filter(({ replaces }) => replaces)).toHaveLength(1);
  expect(existsSync(join(env.DATA_DIR, 'postgres'))).toBe(false);
});

test('its weeks of history are in the quality figures and in a whole log, which raises every flag', async () => {
  const [nurse, auditor] = [await as('clinician'), await as('auditor')];
  const [ward] = (await nurse.get('/api/v1/wards')).body;
  const { byWeek, acknowledgements, onTimeShare } = (await nurse.get(`/api/v1/wards/${ward.id}/quality`))
    .body;
  expect(byWeek.filter((week) => week.acknowledgements.count > 0).length).toBeGreaterThanOrEqual(4);
  expect([acknowledgements.medianMinutes > 1, onTimeShare > 0.6 && onTimeShare < 1]).toEqual([true, true]);
  const { totals } = (await auditor.get('/api/v1/audit/flags')).body;
  expect(Object.values(totals).filter((count) => count > 0)).toHaveLength(6);
  expect((await auditor.get('/api/v1/audit/verify')).body.valid).toBe(true);
});

const pagerMessages = async () => (await client(demo.url).get('/demo/pager')).body.items;

test('the demo’s pager gets the alerts of every rung, and refuses one that is not signed with its secret', async () => {
  expect(demo.output.stdout).toContain(`${demo.url}/#/pager`);
  await eventually(async () =>
    expect(new Set((await pagerMessages()).map(({ data }) => data.address))).toEqual(
      new Set(['4701', '4702', '4703']),
    ),
  );

  const routes = JSON.parse(
    readFileSync(join(env.DATA_DIR, 'demo', `alert-routes-${demo.child.pid}.json`), 'utf8'),
  );
  const { status } = await client(routes.channels.pager.url).post('/', (await pagerMessages())[0], {
    'webhook-id': 'unsigned',
    'webhook-timestamp': String(Math.floor(Date.now() / 1000)),
    'webhook-signature': `v1,${Buffer.alloc(32).toString('base64')}`,
  });
  expect([status, (await pagerMessages()).filter(({ id }) => id === 'unsigned')]).toEqual([401, []]);
});

describeInBrowser('no page is empty for any role, and axe finds no violation', () => {
  test.each([
    ['a phone', 360, 740, 'sv-SE', 'dark'],
    ['a tablet', 1024, 768, 'en-GB', 'light'],
  ])('on %s', async (_, width, height, locale, colorScheme) => {
    const page = await newTab({ viewport: { width, height }, locale, colorScheme });
    const visit = async (control, shown) => {
      await control.first().click();
      await page.locator(shown).first().waitFor();
      expect(await page.locator('.empty').count()).toBe(0);
      await expectAccessible(page);
    };
    const linkTo = (end) => page.locator(`a[href$="${end}"]`);
    const become = async (role, shown) => {
      await button(page, /Sign out|Logga ut/).click();
      await visit(button(page, role), shown);
    };
    await page.goto(demo.url);
    await visit(page.locator('h1'), '.demo-roles');
    expect(await page.locator('html').getAttribute('lang')).toBe(locale.slice(0, 2));

    await visit(button(page, /^(Nurse|Sjuksköterska)/), '.board');
    await visit(page.locator('.urgent'), 'dialog .sbar');
    await page.keyboard.press('Escape');
    await visit(button(page, /Closed escalations|Avslutade larm/), 'dialog :text("Astrid")');
    await page.keyboard.press('Escape');
    await visit(linkTo('/quality'), '.plot .bar');
    await page.goBack();
    await visit(linkTo('/handover'), '.handover tbody tr');
    await page.goBack();
    await visit(page.getByText('Greta Demolund'), '.observation-chart');
    // The whole form is in view, or axe would take a field that is half scrolled under the Save bar for a small one.
    await page.setViewportSize({ width, height: 2000 });
    await visit(page.locator('.banner .primary'), '.entry');
    await page.setViewportSize({ width, height });

    await become(/^(Auditor|Granskare)/, '.flag-group');
    await visit(linkTo('/reviews'), '.rows a');
    await visit(page.locator('.rows a'), '.records');
    await visit(linkTo('/log'), '.log-filter ~ .scroller');
    await visit(linkTo('/chain'), '.chain :text("Gunilla")');

    await become(/^(Privacy officer|Spärradministratör)/, '.patient-search');
    await button(page, 'Påhittsson').click();
    await visit(page.locator('.found button'), '.entries li');

    await become(/^(Physician|Jourläkare)/, '.escalations li');
    await visit(page.locator('.escalations a'), '.deliveries');
    await visit(linkTo('/pager'), '.pager article');
  });

  test('on a wall screen', async () => {
    const page = await newTab({ viewport: { width: 1920, height: 1080 } });
    await page.goto(demo.url);
    await button(page, 'Wall screen').click();
    await page.locator('.wall .tiles li').nth(10).waitFor();
    await expectAccessible(page);
  });
});

describeInBrowser('the demo’s pager', () => {
  test('leads from an alert to its acknowledgement, and then shows the answer', async () => {
    const page = await newTab({ viewport: { width: 360, height: 740 } });
    await page.goto(demo.url);
    await page.getByRole('link', { name: 'pager' }).click();
    const alert = page.getByRole('link', { name: /LARM, hög risk/ }).first();
    const url = await alert.getAttribute('href');
    await alert.click();
    await button(page, 'Physician on call').click();
    await button(page, 'Acknowledge').click();
    await page
      .getByRole('main')
      .getByText(/Erik Skissberg/)
      .first()
      .waitFor();
    await page.getByRole('link', { name: 'Pager' }).click();
    await page
      .locator(`a[href="${url}"]`, { hasText: /^BESVARAT/ })
      .first()
      .waitFor();
  });
});

test('the demo’s monitors report over HL7 v2, one turns red, and they stop with the demo', async () => {
  const nurse = await as('clinician');
  const [ward] = (await nurse.get('/api/v1/wards')).body;
  const red = await eventually(async () => {
    const rows = (await boardOf(nurse, ward)).filter(({ unconfirmedRed }) => unconfirmedRed);
    expect(rows).toMatchObject([{ name: 'Astrid Provsson', overdue: true, escalation: null }]);
    return rows[0];
  });
  expect((await nurse.get(`/api/v1/patients/${red.patientId}/readings`)).body.items).toContainEqual(
    expect.objectContaining({ type: 'SPO2', value: 89, device: 'Monitor 1' }),
  );

  await demo.stop();
  const left = readdirSync(join(env.DATA_DIR, 'demo')).filter((name) => name.endsWith('.json'));
  expect([demo.child.exitCode, demo.output.stderr, left]).toEqual([0, '', []]);
});
