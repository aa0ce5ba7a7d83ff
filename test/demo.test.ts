import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { button, describeInBrowser, expectAccessible, newTab } from './support/browser.js';
import { client } from './support/client.js';
import { runVaka, scratchDir, serve } from './support/server.js';
import { boardOf } from './support/wards.js';

const env = { DATA_DIR: scratchDir(), DATABASE_URL: 'postgres://127.0.0.1:1/never-used' };
await (await serve(env, { args: ['demo'] })).stop();
const demo = await serve(env, { args: ['demo'] });

test('each run has a ward and a nursing home, days of history and a patient getting worse, in a database of its own', async () => {
  const nurse = client(demo.url, (await runVaka(['token', '--role', 'clinician'], env)).stdout.trim());
  const { body: wards } = await nurse.get('/api/v1/wards');
  const [ward, home] = await Promise.all(wards.map((each) => boardOf(nurse, each)));
  expect([wards.length, ward[0], home[0]]).toMatchObject([
    2,
    { riskLevel: 'high', escalation: { status: 'open' } },
    { ruleSet: 'news-lite' },
  ]);

  const rowOf = (name) => [...ward, ...home].find((row) => row.name.startsWith(name));
  expect(['Harald', 'Jana', 'Olof', 'Per', 'Ulla'].map(rowOf)).toMatchObject([
    { score: 2, escalation: null },
    { bedConflict: true },
    { unobtainable: ['SBP'] },
    { score: 0, escalation: { urgency: 'medium' } },
    { deceased: true },
  ]);

  const { items } = (await nurse.get(`/api/v1/patients/${ward[0].patientId}/assessments`)).body;
  expect(Date.now() - Date.parse(items.at(-1).measuredAt)).toBeGreaterThan(3 * 24 * 3600_000);
  expect(items.filter(({ replaces }) => replaces)).toHaveLength(1);
  expect(existsSync(join(env.DATA_DIR, 'postgres'))).toBe(false);
});

describeInBrowser('axe finds no violation on any page', () => {
  test.each([
    ['a phone', 360, 740, 'sv-SE'],
    ['a tablet', 1024, 768, 'en-GB'],
    ['a wall screen', 1920, 1080, 'sv-SE'],
  ])('on %s', async (_, width, height, locale) => {
    const page = await newTab({ viewport: { width, height }, locale });
    const visit = async (control, shown) => {
      await control.click();
      await page.locator(shown).first().waitFor();
      await expectAccessible(page);
    };
    await page.goto(demo.url);
    await visit(page.locator('h1'), '.welcome');
    expect(await page.locator('html').getAttribute('lang')).toBe(locale.slice(0, 2));

    await visit(button(page, /Nurse|Sjuksköterska/), '.board');
    await visit(page.locator('.urgent'), 'dialog .facts');
    await page.keyboard.press('Escape');
    await visit(page.getByText('Greta Demolund'), '.chart');
    await visit(page.locator('.banner a'), '.entry');
    await button(page, /Sign out|Logga ut/).click();
    await visit(button(page, /Auditor|Granskare/), '.list');
  });
});
