import { readFileSync } from 'node:fs';
import { button, describeInBrowser, expectAccessible, typeSet } from '../support/browser.js';
import { testNumbers } from '../support/fhir.js';
import { oneOnWard, sick, startPortal } from '../support/portal.js';
import { eventually } from '../support/server.js';
import { assess, high } from '../support/wards.js';

describeInBrowser('the portal’s sign-in and audit log', () => {
  let site, portal, identityProvider, signIn, provider, ward, patient;

  beforeAll(async () => {
    ({ site, portal, identityProvider, signIn } = await startPortal());
  });
  beforeEach(async () => {
    ({ provider, ward, patient } = await oneOnWard(site));
  });

  const entry = () => `#/wards/${ward.id}/patients/${patient.id}/entry`;
  async function openEntry(options) {
    const page = await signIn(provider.nurse, entry(), options);
    await page.locator('.entry input:focus').waitFor();
    return page;
  }
  const savedSets = async () =>
    (await provider.nurse.get(`/api/v1/patients/${patient.id}/assessments`)).body.items;

  const textOf = (page) => page.locator('body').innerText();
  const named = /Testsson|350509/;

  test('names leave the screen after idle time and when the session ends, and nothing typed is lost', async () => {
    const page = await openEntry();
    await typeSet(page, ...sick);
    expect(await textOf(page)).toMatch(named);
    await page.clock.setSystemTime(Date.now() + 11 * 60_000);
    await page.getByText('The page is hidden').waitFor();
    await page.mouse.click(5, 400);
    await typeSet(page, testNumbers[0]);
    expect(await page.content()).not.toMatch(named);
    await expectAccessible(page);
    await page.clock.setSystemTime(Date.now());
    await button(page, 'Continue as').click();
    await button(page, 'Save').waitFor();

    // Each reading of the board sets the portal's clock by the server's again, so one jump may not be enough.
    await eventually(async () => {
      await page.clock.setSystemTime((await page.evaluate('Date.now()')) + 61 * 60_000);
      await page.getByText('Sign in again.').waitFor({ timeout: 1500 });
    });
    expect(await page.content()).not.toMatch(named);
    await page.clock.setSystemTime(Date.now());
    await button(page.getByRole('alert'), 'Sign in').click();
    await button(page, 'Save').click();
    await page.getByRole('heading', { name: 'Saved' }).waitFor();
    expect(await savedSets()).toMatchObject([{ score: 7 }]);
  });

  test('a wall screen keeps trying while the token endpoint is away, says so, and comes back by itself', async () => {
    const page = await signIn(provider.nurse, '', { seconds: 3, mayRenew: true });
    await page.getByText(named).first().waitFor();
    identityProvider.send({ tokenFailure: 'cut' });
    await page.getByRole('alert').getByText('Vaka keeps trying').waitFor();
    // A nurse on her round keeps her page. One that nobody uses loses its names.
    expect(await page.content()).toMatch(named);
    await eventually(async () => {
      await page.clock.setSystemTime((await page.evaluate('Date.now()')) + 11 * 60_000);
      await page.locator('.locked').getByText('Vaka keeps trying').waitFor({ timeout: 1500 });
    });
    expect(await page.content()).not.toMatch(named);
    await page.clock.setSystemTime(Date.now());
    identityProvider.send({ tokenFailure: 'temporarily_unavailable' });
    await Promise.all([page.waitForResponse('**/token'), expectAccessible(page)]);

    await assess(provider.nurse, patient, high);
    identityProvider.send({ tokenFailure: undefined });
    await page.locator('.risk-high').waitFor();

    identityProvider.send({ tokenFailure: 'invalid_grant' });
    await page.getByText('Sign in again.').waitFor();
  });

  test('after a sign-out that the provider cannot share, the next user is asked who she is', async () => {
    const page = await signIn(provider.clinician({ name: 'First Nurse' }));
    const next = provider.clinician({ sub: 'next', employeeHsaId: 'SE1-N2', name: 'Next Nurse' });
    identityProvider.send({ user: { claims: next.claims } });
    await button(page, 'Sign out').click();
    await button(page, 'Sign in').waitFor();
    expect(await page.evaluate('sessionStorage.length')).toBe(0);

    // She may well come in a new tab, which shares the provider's cookie and nothing of the old tab.
    const tab = await page.context().newPage();
    await tab.goto(portal);
    await button(tab, 'Sign in').click();
    await button(tab, 'Sign out').waitFor();
    expect(await tab.getByRole('banner').innerText()).toContain('Next Nurse');
  });

  test('an auditor filters, replays, exports and verifies, and is told of an edit', async () => {
    await assess(provider.nurse, patient, high);
    const page = await signIn(provider.auditor, '#/audit/log');
    await page.getByLabel('Patient (identity number)').fill(testNumbers[0]);
    await page.getByLabel('User (name or HSA-id)').fill('nurse');
    await page.getByRole('combobox', { name: 'Action' }).selectOption('calculate');
    await button(page, 'Search').click();
    await eventually(async () =>
      expect(await page.locator('tbody tr').allTextContents()).toEqual([
        expect.stringMatching(/Test Nurse.*Score calculated.*Test Testsson 19350509-8743/),
      ]),
    );
    await button(page, 'Details').click();
    await button(page, 'Replay').click();
    await page.getByText('The replay gives the same result.').waitFor();
    await page.keyboard.press('Escape');
    await button(page.getByRole('dialog'), 'Back').click();

    const download = async (name) =>
      (await Promise.all([page.waitForEvent('download'), button(page, name).click()]))[0].path();
    expect(
      readFileSync(await download('Export CSV'), 'utf8')
        .trim()
        .split('\n'),
    ).toEqual([expect.stringContaining('patientNames'), expect.stringContaining('Test Testsson')]);
    await page.getByRole('link', { name: 'Verify' }).click();
    await page.locator('input[type=file]').setInputFiles(await download('Save a checkpoint'));
    await page.getByText('Nothing is missing up to the checkpoint.').waitFor();

    await site.sql(
      `SET session_replication_role = replica; UPDATE audit_record SET outcome = 'denied' WHERE care_provider = '${provider.id}'`,
    );
    await button(page, 'Verify without one').click();
    await page.getByText('The log is broken.').waitFor();
  });

  test('the board’s first load is under 200 kB of compressed script, all from here, and has no role picker', async () => {
    const page = await signIn(provider.nurse);
    await page.locator('.board').waitFor();
    const loaded = await page.evaluate(
      `performance.getEntriesByType('resource').filter((each) => each.initiatorType !== 'fetch').map((each) => each.toJSON())`,
    );
    // The other pages are fetched once the board has been read, for use without a network.
    const boardReadAt = await page.evaluate(
      `performance.getEntriesByType('resource').find((each) => each.name.endsWith('/board')).responseEnd`,
    );
    const bytes = loaded.reduce(
      (sum, { name, startTime, encodedBodySize }) =>
        sum + (name.endsWith('.js') && startTime < boardReadAt ? encodedBodySize : 0),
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
  });
});
