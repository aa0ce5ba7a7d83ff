import { button, describeInBrowser, expectAccessible, newTab, typeSet } from '../support/browser.js';
import { atOnce, chartOf, create, patientOf, place, put, read, ref } from '../support/fhir.js';
import { oneOnWard, sick, startPortal } from '../support/portal.js';
import { routesFile, startWebhookReceiver } from '../support/receivers.js';
import { eventually } from '../support/server.js';
import { admit, assess, boardOf, high, medium } from '../support/wards.js';

describeInBrowser('the portal’s board and escalations', () => {
  let site, network, portal, identityProvider, signIn, provider, ward, bed, patient;

  beforeAll(async () => {
    ({ site, network, portal, identityProvider, signIn } = await startPortal());
  });
  beforeEach(async () => {
    ({ provider, ward, bed, patient } = await oneOnWard(site));
  });

  const entry = () => `#/wards/${ward.id}/patients/${patient.id}/entry`;
  async function openEntry(options) {
    const page = await signIn(provider.nurse, entry(), options);
    await page.locator('.entry input:focus').waitFor();
    return page;
  }
  const savedSets = async () =>
    (await provider.nurse.get(`/api/v1/patients/${patient.id}/assessments`)).body.items;

  test('a set typed in one tab moves the board in another, where its escalation is acknowledged and closed', async () => {
    await assess(provider.nurse, await admit(provider.nurse, bed), { RR: 8 });
    const [wall, tablet] = [await signIn(provider.nurse), await openEntry()];
    const top = wall.locator('tbody tr').first();
    await top.locator('.risk-low-medium').waitFor();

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
    await button(top, /Acknowledged .* by Test Nurse/).click();
    await wall.getByLabel('Outcome').fill('Seen');
    await button(wall, 'Close escalation').click();
    await button(top, 'Acknowledged').waitFor({ state: 'detached' });
    expect(await savedSets()).toMatchObject([{ score: 7 }]);

    await button(wall, 'Closed escalations').click();
    expect(await wall.locator('.closed li').textContent()).toMatch(
      /^HighTest Testsson.*Seen.*Acknowledged .* by Test Nurse · Closed .* by Test Nurse$/,
    );
    await expectAccessible(wall);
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

  const named = (family, location = ward) =>
    admit(provider.nurse, location, patientOf(undefined, { name: [{ family, given: ['Test'] }] }));
  const bedNamed = (name, partOf = bed.partOf) =>
    create(provider.integration, {
      resourceType: 'Location',
      name,
      physicalType: bed.physicalType,
      partOf,
    });
  const namesOn = (page) => page.locator('.board bdi').allTextContents();
  const rowOf = (page, name) => page.locator('tbody tr', { hasText: name });

  test('no row moves under a finger or the focus, and a new alarm still shows and sounds at once', async () => {
    const { nurse } = provider;
    const [second, third] = [
      await named('Second', await bedNamed('1:10')),
      await named('Third', await bedNamed('1:2')),
    ];
    await assess(nurse, patient, { HR: 115 });
    await assess(nurse, second, { HR: 95 });
    await assess(nurse, third);
    const page = await signIn(nurse, '', {}, { hasTouch: true });
    await page.locator('.board').waitFor();
    await page.evaluate(
      `notes = 0; OscillatorNode.prototype.start = () => notes++; OscillatorNode.prototype.stop = () => {}; 0`,
    );
    expect(await page.locator('.board .primary, .board .urgent').count()).toBe(0);

    const link = rowOf(page, 'Third').getByRole('link').first();
    await link.focus();
    const box = await link.boundingBox();
    await assess(nurse, second, high);
    await page.getByRole('alert').getByText('New escalation: High').waitFor();
    await put(nurse, { ...patient.stay, status: 'finished' });
    await page.getByText('No longer in this list').waitFor();
    await named('Fourth');
    await page.getByText('Test Fourth').waitFor();
    expect([await namesOn(page), await link.boundingBox(), await page.evaluate('notes')]).toEqual([
      ['Test Second', 'Test Third', 'Test Fourth'],
      box,
      6,
    ]);
    expect(await rowOf(page, 'Second').locator('.risk').textContent()).toBe('7High');
    await rowOf(page, 'Second').getByRole('img', { name: 'Up 6: 1, 7' }).waitFor();
    await expectAccessible(page);
    await button(page, 'Sort now').tap();
    expect(await namesOn(page)).toEqual(['Test Second', 'Test Fourth', 'Test Third']);

    await button(page, 'Bed').tap();
    expect(await namesOn(page)).toEqual(['Test Third', 'Test Second', 'Test Fourth']);
    await button(page, 'My patients').tap();
    await page.getByRole('dialog').getByLabel('Test Fourth').check();
    await button(page, 'Save').tap();
    await page.getByText('1 patient is not shown').waitFor();
    await button(page, 'Sound on').tap();
    await assess(nurse, third, medium);
    await page.getByRole('alert').getByText('and 1 other').waitFor();
    expect([await namesOn(page), await page.evaluate('notes')]).toEqual([
      ['Test Third', 'Test Second', 'Test Fourth'],
      6,
    ]);

    const letPass = (seconds) =>
      page.evaluate(`Date.now = ((now) => () => now() + ${seconds * 1000})(Date.now); 0`);
    await button(page, 'All').tap();
    await link.focus();
    await put(nurse, { ...second.stay, location: [place(await bedNamed('1:0'))] });
    await button(page, 'Sort now').waitFor();
    await letPass(31);
    await button(page, 'Sort now').waitFor({ state: 'detached' });
    expect((await namesOn(page))[0]).toBe('Test Second');

    await button(page, 'Dark theme').tap();
    await button(page, 'Svenska').tap();
    expect(await page.getByRole('status').textContent()).toBe('3 inskrivna 1 försenad 2 att kvittera');
    await expectAccessible(page);

    await letPass(600);
    await page.locator('.tiles li', { hasText: 'Inte kvitterat' }).first().waitFor();
    expect(await page.content()).not.toMatch(/Second|Third/);
    await button(page, 'Visa namn').tap();
    await rowOf(page, 'Second').waitFor();
  });

  test('a full ward fits on a wall without a name, and on one handover sheet; a board says how many patients did not fit', async () => {
    const { nurse, integration } = provider;
    const others = await atOnce(25, async (index) => named('Provsson', await bedNamed(`2:${index + 1}`)));
    await Promise.all(others.slice(1).map((each) => assess(nurse, each)));
    const hidden = await named('Hemlig');
    await put(integration, { ...hidden, stay: undefined, meta: { security: [{ code: 'LOCIS' }] } });
    await nurse.put(`/api/v1/patients/${patient.id}/monitoring-plan`, {
      ...{ reason: 'COPD', spo2Scale: 2, orderedBy: 'SE1-7', treatmentLimits: '<b>No CPR</b>' },
    });
    await assess(nurse, patient, { ...high, SPO2: 90, OXYGEN: true, O2_FLOW: 2 });

    const page = await signIn(
      nurse,
      '',
      {},
      { viewport: { width: 1920, height: 1080 }, colorScheme: 'dark' },
    );
    await page.getByText(/^↓ \d+ more/).waitFor();
    expect(await rowOf(page, 'Testsson').textContent()).toMatch(/90 scale 2O₂ 2\sL \(2\).*Treatment limits/);

    await page.getByRole('link', { name: 'Wall mode' }).click();
    await page.locator('.tiles li', { hasText: /bed 1:1 TT9High.*Not acknowledged/ }).waitFor();
    expect(await page.content()).not.toMatch(/Testsson|Provsson|Hemlig|TH<|Protected|350509|CPR/);
    expect([
      await page.locator('.tiles li').count(),
      await page.evaluate('document.documentElement.scrollHeight'),
    ]).toEqual([27, 1080]);
    await expectAccessible(page);

    await page.getByRole('link', { name: 'Leave wall mode' }).click();
    await page.getByRole('link', { name: 'Handover' }).click();
    await page.getByText('Protected identity').waitFor();
    expect(await rowOf(page, 'Testsson').textContent()).toMatch(
      /Treatment limits: <b>No CPR<\/b>Escalation, High: Not acknowledged.*Plan: SpO₂ scale 2 · COPD/,
    );
    expect(await page.content()).not.toMatch(/Hemlig/);
    await expectAccessible(page);
    const sheet = await page.pdf({ preferCSSPageSize: true });
    expect(sheet.toString('latin1').match(/\/Type \/Page\b/g)).toHaveLength(1);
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

  test('a patient with markup for a name is admitted, swapped, moved and discharged, and shown as text', async () => {
    const spare = await bedNamed('1:2');
    const otherWard = await create(provider.integration, {
      ...ward,
      id: undefined,
      identifier: undefined,
      name: 'Avdelning 4',
    });
    const other = { ward: otherWard, bed: await bedNamed('1:1', ref(otherWard)) };
    const page = await signIn(provider.nurse);
    const dialog = page.getByRole('dialog');
    await button(page, 'Admit').click();
    await typeSet(page, '360418-7497');
    await dialog.getByText('not a valid identity number').waitFor();
    await page.getByLabel('Identity number').fill('360418-7496');
    await button(dialog, 'Find').click();
    await page.getByLabel('Given name').fill('<img src=x>');
    await page.getByLabel('Family name').fill('Prov');
    await dialog.getByLabel('1:1 Test Testsson').check();
    await button(dialog, 'Admit').click();
    await dialog.locator('[value=share]:invalid').waitFor();
    await dialog.getByLabel('1:2 Free').check();
    await button(dialog, 'Admit').click();

    await button(page, 'More: <img src=x> Prov').click();
    await dialog.getByLabel('1:1 Test Testsson').check();
    await dialog.getByLabel('Swap beds: Test Testsson moves to bed 1:2').check();
    await expectAccessible(page);
    const writes = [];
    page.on('request', (each) => each.method() !== 'GET' && writes.push(each.postDataJSON().type));
    await button(dialog, 'Move').click();
    await rowOf(page, 'Testsson').getByText(`bed ${spare.name}`, { exact: true }).waitFor();
    expect([
      writes,
      (await boardOf(provider.nurse, ward)).map((row) => [row.name, row.bed, row.bedConflict]).sort(),
    ]).toEqual([
      ['transaction'],
      [
        ['<img src=x> Prov', '1:1', false],
        ['Test Testsson', '1:2', false],
      ],
    ]);

    await button(page, 'More: <img src=x> Prov').click();
    expect(await page.locator('img').count()).toBe(0);
    await dialog.getByLabel('Ward').selectOption(other.ward.id);
    await dialog.getByLabel('1:1 Free').check();
    const { stay } = await named('Quicker', other.bed);
    await button(dialog, 'Move').click();
    await dialog.getByText('Someone has just been moved').waitFor();
    await dialog.getByLabel('Someone else has this bed').check();
    await button(dialog, 'Move').click();
    await page.getByText('1 admitted').waitFor();
    await put(provider.nurse, { ...stay, status: 'finished' });
    const [{ encounterId }] = await boardOf(provider.nurse, other.ward);
    const { location } = await read(provider.nurse, { resourceType: 'Encounter', id: encounterId });
    expect(location.map(({ status }) => status)).toEqual(['completed', 'completed', 'active']);

    await page.getByRole('navigation').getByRole('link', { name: other.ward.name }).last().click();
    await button(page, 'More: <img').click();
    await button(dialog, 'Discharge…').click();
    await button(dialog, 'Discharge').click();
    await page.getByText('Nobody is admitted.').waitFor();
  });

  test('the board says in words why a row is not calm, in the server’s order', async () => {
    const { nurse } = provider;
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
    expect(await namesOn(page)).toEqual((await boardOf(nurse, ward)).map(({ name }) => name));
    const rowText = (name) => rowOf(page, name).textContent();
    expect(await rowText('Testsson')).toMatch(
      /^ ?bed 1:1.*!High.*Escalation open, score now 0.*Another patient has this bed/,
    );
    expect(await rowText('Cuff')).toMatch(/Medium.*BP unobtainable/);
    expect(await rowText('Single')).toMatch(/≥3.*Pulse 150 \(3\).*partial set/);
    expect(await page.locator('tbody tr').last().textContent()).toMatch(
      /Test Gone.*Deceased.*Monitoring has ended/,
    );
    await expectAccessible(page);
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
      await page.getByText('called: <i>Physician</i>').waitFor();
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
      await page.getByText('1 open 1 to acknowledge').waitFor();
      await escalate(await create(provider.nurse, patientOf()), high);
      await page.getByRole('alert').getByText('On no ward').waitFor();
      expect(await page.locator('.escalations li').allTextContents()).toEqual([
        expect.stringMatching(/High.*On no ward.*Score now 7/),
        expect.stringMatching(/Medium.*Avdelning 3, bed 1:1.*19350509-8743.*called: <i>Physician/),
      ]);
      await expectAccessible(page);

      await provider.nurse.post(`/api/v1/escalations/${first}/close`, { outcome: 'Seen' });
      await page.getByText('1 open').waitFor();
      await page.locator('.escalations a').click();
      await page.getByText('Recommendation').waitFor();
    });
  });
});
