import { button, describeInBrowser, expectAccessible, newTab, typeSet } from '../support/browser.js';
import {
  atOnce,
  chartOf,
  create,
  minutesAgo,
  patientOf,
  place,
  put,
  read,
  ref,
  testNumbers,
  unitOf,
} from '../support/fhir.js';
import { oneOnWard, startPortal } from '../support/portal.js';
import { eventually } from '../support/server.js';
import { admit, assess, boardOf, high, impatientPolicy, medium } from '../support/wards.js';

describeInBrowser('the portal, while the ward changes behind it', () => {
  let site, network, portal, identityProvider, signIn, provider, nurse, ward, bed, patient;

  beforeAll(async () => {
    ({ site, network, portal, identityProvider, signIn } = await startPortal());
  });
  beforeEach(async () => {
    network.become('open');
    ({ provider, ward, bed, patient } = await oneOnWard(site));
    ({ nurse } = provider);
  });

  const wardPage = (rest = '') => `#/wards/${ward.id}${rest}`;
  const chart = () => wardPage(`/patients/${patient.id}`);
  const goTo = (page, fragment) => page.evaluate(`location.hash = '${fragment}'`);
  const textOf = (page) => page.locator('body').innerText();
  const stayNow = () => read(nurse, patient.stay);
  const escalate = async (who, values) => (await assess(nurse, who, values)).body.escalation.id;
  const leaveAlone = (page) => page.evaluate(`Date.now = ((now) => () => now() + 11 * 60_000)(Date.now); 0`);

  async function bedIn(roomName, name = '1') {
    const location = (name, code, parent) =>
      create(provider.integration, {
        resourceType: 'Location',
        name,
        physicalType: { coding: [{ ...bed.physicalType.coding[0], code, display: undefined }] },
        partOf: ref(parent),
      });
    return location(name, 'bd', await location(roomName, 'ro', ward));
  }
  const named = (family, location) =>
    admit(nurse, location, patientOf(undefined, { name: [{ family, given: ['Test'] }] }));

  /** The page's stream goes on beating, and tells of nothing. */
  async function deafen(page) {
    await page.addInitScript(`
      const { fetch } = window;
      window.fetch = (request, ...rest) => {
        if (!request.url?.endsWith('/events')) return fetch(request, ...rest);
        const beat = (stream) => stream.enqueue(new TextEncoder().encode(':\\n\\n'));
        return Promise.resolve(new Response(new ReadableStream({ start: (stream) => (beat(stream), setInterval(beat, 1000, stream), 0) })));
      };`);
    await page.reload();
  }

  test('a sign-out ends every tab, also one that was elsewhere, and warns of a set begun in another', async () => {
    const first = await signIn(nurse);
    async function anotherTab(fragment) {
      const tab = await first.context().newPage();
      await tab.goto(`${portal}/${fragment}`);
      await button(tab, 'Sign in').click();
      await tab.getByText('Testsson').first().waitFor();
      return tab;
    }
    const [away, form] = [await anotherTab(''), await anotherTab(`${chart()}/entry`)];
    await away.goto(`${portal}/icon.svg`);
    await form.locator('.entry input:focus').waitFor();
    await typeSet(form, '18');

    await button(first, 'Sign out').click();
    await button(first.getByRole('dialog'), 'Sign out').click();
    await button(form, 'Sign in').waitFor();
    await away.goBack();
    for (const tab of [first, form, away]) {
      await button(tab, 'Sign in').waitFor();
      expect([await tab.content(), await tab.evaluate('sessionStorage.length')]).toEqual([
        expect.not.stringContaining('Testsson'),
        0,
      ]);
    }

    await button(form, 'Sign in').click();
    await form.getByText('Testsson').waitFor();
    await form.reload();
    await form.getByText('Testsson').waitFor();
  });

  test('a block takes what it covers out of the page’s memory', async () => {
    const other = provider.clinician({ sub: 'other', employeeHsaId: 'SE1-B1', healthCareUnitHsaId: 'SE1-B' });
    await assess(other, patient, { HR: 87 });
    const page = await signIn(nurse, chart());
    await page.locator('.observation-chart').getByText('87').waitFor();
    await goTo(page, wardPage());
    await provider.officer.post(`/api/v1/patients/${patient.id}/blocks`, { careUnit: 'SE1-B' });
    await page.getByText('Blocked sets are withheld').waitFor();

    await page.route('**/api/v1/patients/**', (route) => route.abort());
    await goTo(page, chart());
    await page.getByText('The server cannot be reached.').first().waitFor();
    expect(await page.locator('.observation-chart, .set-list').count()).toBe(0);
  });

  test('another patient’s alarm shows with its bed on every page, over a dialog, and when idle', async () => {
    const [second, third] = [await named('Second', await bedIn('2')), await named('Third', await bedIn('3'))];
    await assess(nurse, second);
    const page = await signIn(nurse, wardPage('/handover'));
    const row = page.locator('tbody tr', { hasText: 'Second' });
    await row.locator('.risk-low').waitFor();
    expect(await page.locator('tbody tr', { hasText: 'Third' }).innerText()).toMatch(
      /Overdue since\s.*\d\d:\d\d/,
    );

    await escalate(second, high);
    const bar = page.locator('.alarm-bar');
    await row.getByText('Not acknowledged').waitFor();
    expect(await row.locator('.risk').textContent()).toBe('7High');
    for (const [fragment, content] of [
      [wardPage('/quality'), '.quality'],
      [chart(), '.patient'],
      [`${chart()}/entry`, '.entry input:focus'],
    ]) {
      await goTo(page, fragment);
      await page.locator(content).waitFor();
      expect(await bar.textContent()).toMatch(/^room 2, bed 1 New escalation: High/);
      expect(await textOf(page)).not.toContain('Second');
    }
    await expectAccessible(page);

    await goTo(page, chart());
    await button(page, 'Move or discharge').click();
    await button(bar, 'Show').click();
    await button(page.getByRole('dialog', { name: 'Second' }), 'Acknowledge').click();
    await page.getByRole('dialog', { name: 'Second' }).waitFor({ state: 'detached' });
    await button(page.getByRole('dialog'), 'Discharge…').waitFor();

    await leaveAlone(page);
    await page.getByText('The page is hidden').waitFor();
    await escalate(third, medium);
    await page.getByRole('alert').getByText('room 3, bed 1').waitFor();
    expect(await page.content()).not.toMatch(/Testsson|Second|Third|room 2/);
    await expectAccessible(page);
  });

  test.each([
    ['a live', () => undefined],
    ['a dead', deafen],
  ])('with %s stream, a stay’s dialog says what has changed and asks again', async (kind, prepare) => {
    const spare = await bedIn('2');
    const page = await signIn(nurse);
    await prepare(page);
    const dialog = page.getByRole('dialog');
    const confirm = (name) => dialog.getByRole('button', { name, exact: true }).click();
    const confirmUnawares = (name) => kind === 'a dead' && confirm(name);
    await button(page, 'More: Test Testsson').click();
    await button(dialog, 'Discharge…').click();
    await put(nurse, { ...patient.stay, location: [place(spare)] });
    await escalate(patient, high);
    await confirmUnawares('Discharge');
    await dialog.getByText('An escalation has opened.').waitFor();
    expect(await dialog.locator('.changed li').allTextContents()).toEqual([
      'An escalation has opened.',
      'The score is now 7 and the risk high. The score was –.',
      'The patient has been moved from bed 1:1 to room 2, bed 1.',
    ]);
    await dialog.locator('[inert]').getByText('Discharge', { exact: true }).waitFor();
    expect(await boardOf(nurse, ward)).toMatchObject([{ escalation: { status: 'open' } }]);
    await expectAccessible(page);

    await button(dialog, 'I have read it').click();
    await button(dialog, 'Start leave…').click();
    await dialog.getByText('The patient has an open escalation.').waitFor();
    expect((await stayNow()).status).toBe('in-progress');
    await confirm('Start leave');
    await dialog.waitFor({ state: 'detached' });
    expect((await stayNow()).status).toBe('onleave');

    await page.reload();
    await button(page, 'More: Test Testsson').click();
    await dialog.getByLabel('bed 1:1 Free').check();
    const stay = await stayNow();
    await put(nurse, { ...stay, status: 'finished', period: { ...stay.period, end: minutesAgo(0) } });
    await confirmUnawares('Move');
    await dialog.getByText(/not on this ward. Discharged \d/).waitFor();
    expect([await button(dialog, 'Move').count(), (await stayNow()).location]).toEqual([0, stay.location]);
  });

  test('a move that comes between the last check and the write stops a discharge', async () => {
    const spare = await bedIn('2');
    const page = await signIn(nurse);
    await page.route('**/fhir/Encounter/*', async (route) => {
      if (route.request().method() === 'PUT') await put(nurse, { ...patient.stay, location: [place(spare)] });
      await route.continue();
    });
    await button(page, 'More: Test Testsson').click();
    await button(page, 'Discharge…').click();
    await button(page.getByRole('dialog'), 'Discharge').click();
    await page.getByText('moved from bed 1:1 to room 2, bed 1').waitFor();
    expect((await stayNow()).status).toBe('in-progress');
  });

  test('a swap is only with the patient that the dialog named', async () => {
    const other = await bedIn('2');
    const { stay } = await named('Second', other);
    const page = await signIn(nurse);
    await deafen(page);
    await button(page, 'More: Test Testsson').click();
    await page.getByLabel('room 2, bed 1 Test Second').check();
    await page.getByLabel('Swap beds: Test Second moves to bed 1:1').check();
    await put(nurse, { ...stay, location: [place(ward)] });
    await named('Third', other);
    await button(page.getByRole('dialog'), 'Move').click();
    await page.getByText('Someone has just been moved').waitFor();
    await page.getByLabel('Swap beds: Test Third').waitFor();
    expect((await stayNow()).meta.versionId).toBe('1');
  });

  test('a typed outcome outlasts idle time, a raised alarm and someone else’s closing', async () => {
    const id = await escalate(patient, medium);
    const answer = (action, body = {}) => nurse.post(`/api/v1/escalations/${id}/${action}`, body);
    await answer('acknowledge');
    const page = await signIn(nurse, chart());
    const dialog = page.getByRole('dialog');
    await button(page, 'Close escalation').click();
    await page.getByLabel('Outcome').fill('Fluids given');
    await leaveAlone(page);
    await button(page, 'Continue as').click();
    expect(await page.getByLabel('Outcome').inputValue()).toBe('Fluids given');

    await assess(nurse, patient, high);
    await dialog.getByText('A new set has raised it.').waitFor();
    await dialog.getByText('is kept: Fluids given').waitFor();
    await answer('acknowledge');
    expect(await page.getByLabel('Outcome').inputValue()).toBe('Fluids given');

    await answer('close', { outcome: 'Seen by the physician' });
    await dialog.getByText(/closed before your outcome was saved.*Fluids given/).waitFor();
    await expectAccessible(page);
  });

  test('the patient’s page and the escalation’s page say that the patient has been discharged', async () => {
    const id = await escalate(patient, high);
    const linked = await signIn(nurse, `#/escalations/${id}`);
    await linked.getByText('Avdelning 3, bed 1:1', { exact: true }).waitFor();
    const page = await signIn(nurse, chart());
    await button(page, 'Move or discharge').click();
    await button(page, 'Discharge…').click();
    await button(page.getByRole('dialog'), 'Discharge').click();
    await page.locator('main > .has-left', { hasText: /not on this ward. Discharged \d/ }).waitFor();
    expect(await page.locator('.open-alarm, .standing, .call-summary').count()).toBe(0);

    await linked.evaluate(`dispatchEvent(new Event('visibilitychange'))`);
    await linked.getByText('Nobody is called for this escalation any more.').waitFor();
    expect(await linked.locator('.escalation-standing').innerText()).toMatch(/Closed.*The stay ended/s);
    expect(await linked.locator('.where').innerText()).toBe('On no ward');
  });

  test('a wall screen tries again after a 503 for anything that it loads', async () => {
    identityProvider.send({ user: { claims: nurse.claims } });
    const page = await newTab();
    // The pauses between tries are cut short.
    await page.addInitScript(
      `window.setTimeout = ((wait) => (run, ms) => wait(run, ms <= 3000 ? ms / 10 : ms))(setTimeout)`,
    );
    const failed = [];
    async function failOnce(pattern, times = 1) {
      const refuse = (route) => {
        failed.push(pattern);
        return route.fulfill({
          status: 503,
          headers: { 'access-control-allow-origin': portal },
          body: 'Away',
        });
      };
      await page.route(pattern, refuse, { times });
    }
    const once = [
      ...['**/assets/index-*.js', '**/assets/oidc-*.js', '**/config.json', '**/openid-configuration'],
      ...['**/token', '**/events', '**/board'],
    ];
    for (const pattern of once) await failOnce(pattern);
    await failOnce('**/api/v1/wards', 3);
    await page.goto(`${portal}/${wardPage('/wall')}`);
    await button(page, 'Sign in').click();
    await page.locator('.tiles li').waitFor();
    await page.getByRole('heading', { name: 'Avdelning 3' }).waitFor();
    expect(new Set(failed)).toEqual(new Set([...once, '**/api/v1/wards']));
  });

  test('the board sorts by what is due, and an unresponsive patient leads it whatever the score', async () => {
    const [second, third] = [await named('Second', await bedIn('2')), await named('Third', await bedIn('3'))];
    await assess(nurse, patient, medium);
    await assess(nurse, second, {}, { measuredAt: minutesAgo(20 * 60) });
    await assess(nurse, third, { ACVPU: 'U' });
    const page = await signIn(nurse);
    const names = () => page.locator('.board bdi').allTextContents();
    const top = page.locator('tbody tr').first();
    expect(await top.textContent()).toMatch(/Third.*!High.*ACVPU P or U.*score now 3/);
    await page.getByRole('button', { name: 'Due', exact: true }).click();
    expect((await names())[0]).toBe('Test Second');
  });

  test('a red value that the patient reported is called hers, on the board and on the wall', async () => {
    await assess(nurse, patient, {}, { measuredAt: minutesAgo(30) });
    await create(
      site.patient(testNumbers[0]),
      chartOf(nurse, patient).sign('TEMP', 34.5, { performer: [unitOf(nurse)] }),
    );
    const page = await signIn(nurse);
    await page.getByText('The patient has reported a red value').waitFor();
    expect(await textOf(page)).not.toContain('monitor');
    await goTo(page, wardPage('/wall'));
    await page.getByText('Patient reports red').waitFor();
  });

  test('a reserve number is asked for a birth date, which can wait and be added from the row’s warning', async () => {
    const page = await signIn(nurse);
    const dialog = page.getByRole('dialog');
    async function begin(number, family) {
      await button(page, 'Admit').click();
      await typeSet(page, number);
      await page.getByLabel('Given name').fill('Test');
      await page.getByLabel('Family name').fill(family);
      await dialog.getByLabel('No bed yet').check();
    }
    const birthDateOf = async (name) => {
      const { patientId } = (await boardOf(nurse, ward)).find((row) => row.name === name);
      return (await read(nurse, { resourceType: 'Patient', id: patientId })).birthDate;
    };
    await begin('22790814AA01', 'Known');
    await page.getByLabel('Date of birth').fill('1961-03-04');
    await button(dialog, 'Admit').click();
    await dialog.waitFor({ state: 'detached' });

    await begin('22790814AA02', 'Unknown');
    await button(dialog, 'Admit').click();
    await dialog.locator('[name=birthDate][aria-invalid]').waitFor();
    await dialog.getByLabel('Not known yet').check();
    await expectAccessible(page);
    await button(dialog, 'Admit').click();
    await page.locator('.board').getByText('Age unknown').waitFor();

    await button(page, 'Add date of birth').click();
    await page.getByLabel('Date of birth').fill('1975-06-07');
    await button(dialog, 'Save').click();
    await page.getByText('Age unknown').waitFor({ state: 'detached' });
    expect([await birthDateOf('Test Known'), await birthDateOf('Test Unknown')]).toEqual([
      '1961-03-04',
      '1975-06-07',
    ]);
  });

  test('on a phone, long names hide no bed, and a scrolled chart has a date over every set', async () => {
    const long = await named(
      'Gyllenhammar-Silfverstolpe af Östergötland',
      await bedIn('Övervakningssal norra 12', 'Fönsterplats 14'),
    );
    await atOnce(16, (index) => bedIn(`${index + 2}`));
    for (let hours = 9; hours > 0; hours--)
      await assess(nurse, long, {}, { measuredAt: minutesAgo(hours * 10) });
    const page = await signIn(nurse, '', {}, { viewport: { width: 390, height: 844 } });
    const isWhole = (element) => {
      const [own, outer] = [element, element.closest('li, tr, label')].map((each) =>
        each.getBoundingClientRect(),
      );
      return element.scrollWidth <= Math.ceil(own.width) && own.right <= outer.right && own.top >= outer.top;
    };
    for (const [fragment, list] of [
      [wardPage('/wall'), '.tiles'],
      [wardPage(), '.board'],
    ]) {
      await goTo(page, fragment);
      for (const name of ['Övervakningssal norra 12', 'Fönsterplats 14'])
        expect(await page.locator(list).getByText(name).evaluate(isWhole)).toBe(true);
    }

    await button(page, 'More: Test Testsson').click();
    expect(await page.locator('.beds').getByText('Fönsterplats 14').evaluate(isWhole)).toBe(true);

    await goTo(page, wardPage(`/patients/${long.id}`));
    await page.locator('.observation-chart').waitFor();
    const styles = (selector, name) =>
      page.$$eval(selector, (all, name) => all.map((each) => parseFloat(getComputedStyle(each)[name])), name);
    expect(await styles('.observation-chart thead small', 'opacity')).toEqual(Array(9).fill(1));
    expect(Math.min(...(await styles('.bands li', 'fontSize')))).toBeGreaterThanOrEqual(12);
  });

  test('a passed deadline shows on the wall, and does not stand in the way of an answer', async () => {
    await site.restart({ RESPONSE_POLICY_FILE: impatientPolicy(5) });
    const second = await named('Second', await bedIn('2'));
    const [wall, page] = [await signIn(nurse), await signIn(nurse)];
    await goTo(wall, wardPage('/wall'));
    await escalate(second, medium);
    await escalate(patient, high);
    await button(page.locator('tbody tr', { hasText: 'Testsson' }), 'Acknowledge').click();
    await page.getByRole('dialog').getByText('Unanswered: level 2').waitFor();
    await wall.locator('.is-late', { hasText: /bed 1:1.*Answer overdue/ }).waitFor();
    await wall.locator('li:not(.is-late)', { hasText: /room 2.*Not acknowledged/ }).waitFor();
    await expectAccessible(wall);

    await button(page.getByRole('dialog'), 'Acknowledge').click();
    await eventually(async () =>
      expect((await boardOf(nurse, ward))[0].escalation.status).toBe('acknowledged'),
    );
  });
});
