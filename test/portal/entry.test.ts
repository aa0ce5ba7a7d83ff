import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DateTime } from 'luxon';
import { button, describeInBrowser, expectAccessible, typeSet } from '../support/browser.js';
import { chartOf, create, minutesAgo, patientOf, testNumbers } from '../support/fhir.js';
import { connectMllp, hl7PortOf, hl7Settings, hl7Time, messageOf, segment } from '../support/hl7.js';
import { madeUpRuleSet } from '../support/made-up-rule-set.js';
import { obstetricRuleSet } from '../support/obstetric.js';
import { oneOnWard, sick, startPortal } from '../support/portal.js';
import { scratchDir } from '../support/server.js';
import { admit, assess, boardOf } from '../support/wards.js';

const well = ['16', '97', 'n', '120', '70', 'a', '37'];

/** Counts what the browser itself is sent, so that no tap or key of a journey is left out. */
async function countActions(page) {
  await page.evaluate(`window.actions = { pointerdown: 0, keydown: 0 };
    for (const type in actions) addEventListener(type, () => actions[type]++, true)`);
  return () => page.evaluate('({ taps: actions.pointerdown, keys: actions.keydown })');
}

/** Each value of a row of the chart, as the band that it is drawn in, its text and its shade. */
const marksIn = (page, title) =>
  page.locator('.observation-chart tr', { hasText: title }).evaluateAll((rows) =>
    rows.flatMap((row) =>
      [...row.querySelectorAll('.mark')].map((mark) => {
        const { top, height } = mark.getBoundingClientRect();
        const band = [...row.querySelectorAll('.bands span')].find(
          (each) => each.getBoundingClientRect().bottom > top + height / 2,
        );
        return `${mark.textContent} in ${band?.textContent}, shade ${mark.className.at(-1)}`;
      }),
    ),
  );

const pointsIn = async (page) => (await page.locator('.points').allTextContents()).join();
const field = (page, name) => page.getByRole('textbox', { name });
const heading = (page, name) => page.getByRole('heading', { name }).first();
const link = (page, name) => page.getByRole('link', { name, exact: true }).first();
const formIsReady = (page) => page.locator('.entry input:focus').waitFor();

describeInBrowser('the portal’s bedside entry and patient page', () => {
  let site, portal, network, identityProvider, signIn, monitored, provider, ward, patient;

  beforeAll(async () => {
    const RULE_SETS_DIR = scratchDir();
    for (const ruleSet of [madeUpRuleSet, obstetricRuleSet])
      writeFileSync(join(RULE_SETS_DIR, `${ruleSet.id}.json`), JSON.stringify(ruleSet));
    const settings = { RULE_SETS_DIR, CHILD_RULE_SET: 'npews', ...hl7Settings([{}]) };
    ({ site, portal, network, identityProvider, signIn } = await startPortal(settings));
    // The monitor sends for the first care provider.
    monitored = await oneOnWard(site);
  });
  beforeEach(async () => {
    network.become('open');
    ({ provider, ward, patient } = await oneOnWard(site));
  });

  const entry = ({ id } = patient) => `#/wards/${ward.id}/patients/${id}/entry`;
  async function openEntry(tab?) {
    const page = await signIn(provider.nurse, entry(), {}, tab);
    await formIsReady(page);
    return page;
  }
  const openChart = () => signIn(provider.nurse, entry().replace('/entry', ''));
  const savedSets = async ({ id } = patient) =>
    (await provider.nurse.get(`/api/v1/patients/${id}/assessments`)).body.items;
  const planPath = () => `/api/v1/patients/${patient.id}/monitoring-plan`;
  const another = (number, family, fields?) =>
    admit(provider.nurse, ward, patientOf(number, { name: [{ family, given: ['Test'] }], ...fields }));
  const newSetLink = (page, who = patient) => page.locator(`a[href="${entry(who)}"]`).first();
  const unsentIn = (page) =>
    page.evaluate(
      `Object.entries(localStorage).filter(([name]) => name.includes('unsent')).map(([, set]) => set)`,
    );

  test('on a night round without a network, each set waits under its own time, says when nobody has been called, and is sent once', async () => {
    const [next, asleep] = [await another(testNumbers[1], 'Nästa'), await another(testNumbers[2], 'Sista')];
    await provider.nurse.put(`/api/v1/patients/${next.id}/monitoring-plan`, {
      reason: 'COPD',
      spo2Scale: 2,
      orderedBy: 'SE1-7',
    });
    const page = await signIn(provider.nurse, '', {}, { colorScheme: 'dark' });
    const bar = page.locator('.unsent-bar');

    // The first set reaches the server, and the network drops before the answer does.
    await newSetLink(page).waitFor();
    const actions = await countActions(page);
    await newSetLink(page).click();
    await formIsReady(page);
    await typeSet(page, ...sick);
    await page.route(
      '**/assessments',
      async (route) => (await route.fetch(), network.become('cut'), route.abort()),
      { times: 1 },
    );
    await button(page, 'Save').click();
    await heading(page, 'Not sent yet').waitFor();
    expect(await actions()).toEqual({ taps: 2, keys: 23 });
    await page.locator('.result').getByRole('alert').getByText('nobody has been called').waitFor();
    await expectAccessible(page);

    // The next patients' forms have never been opened, and one of them is on scale 2.
    await link(page, 'To the board').click();
    await page.locator('tr', { hasText: 'Testsson' }).getByText('1 set not sent: needs help').waitFor();
    await page.evaluate(`location.hash = '#/wards/${ward.id}/wall'`);
    await page.locator('.wall .state.is-urgent').waitFor();
    await page.goBack();
    await newSetLink(page, next).click();
    await formIsReady(page);
    await typeSet(page, '16', '89', 'n', '120/80', '70', 'a', '37');
    expect(await pointsIn(page)).toBe('0,0,0,0,0,0,0');
    await page.keyboard.press('Enter');
    await heading(page, 'Not sent yet').waitFor();
    expect(await page.locator('.result').innerText()).not.toMatch(/called/);

    await typeSet(page, testNumbers[2]);
    await button(page, 'Right patient').waitFor();
    await button(page, 'Not taken now').click();
    await button(page, 'Refused').click();
    await bar.getByText('3 sets not sent. A patient needs help, and nobody has been called.').waitFor();
    const stored = await unsentIn(page);
    expect(stored.join()).not.toMatch(new RegExp(['Testsson', 'Nästa', ...testNumbers].join('|')));
    await button(bar, 'Show').click();
    await page.getByRole('dialog').getByText('Test Nästa').waitFor();
    await expectAccessible(page);

    // A reload loses the page's memory, and the sets still cannot get through.
    await page.route('**/assessments', (route) => route.fulfill({ status: 503 }));
    network.become('open');
    await page.reload();
    await bar.getByText('3 sets not sent').waitFor();
    await page.unroute('**/assessments');
    await page.evaluate(`dispatchEvent(new Event('online'))`);
    await bar.getByText('The 3 sets that waited have been sent.').waitFor();

    const timeOf = ({ id }) =>
      stored.map((each) => JSON.parse(each)).find(({ patientId }) => patientId === id).request.measuredAt;
    expect([
      await savedSets(),
      await savedSets(next),
      await savedSets(asleep),
      await unsentIn(page),
    ]).toMatchObject([
      [{ score: 7, measuredAt: timeOf(patient) }],
      [{ score: 0, measuredAt: timeOf(next), unscored: [{ type: 'DBP', value: 80 }] }],
      [{ breakdown: [], measuredAt: timeOf(asleep), missing: Array(7).fill({ reason: 'refused' }) }],
      [],
    ]);
  });

  test('an unsent set outlasts a sign-out, is never sent as a colleague, and goes back to its form if it is refused', async () => {
    const page = await openEntry();
    const bar = page.locator('.unsent-bar');
    const senders = [];
    await page.route('**/assessments', (route) => route.fulfill({ status: 401 }));
    await typeSet(page, ...well, '');
    await bar.getByText('1 set not sent').waitFor();

    async function signInAgain({ claims }) {
      identityProvider.send({ user: { claims } });
      await button(page, 'Sign in').click();
      await page.locator('.user', { hasText: claims.name }).waitFor();
    }
    await button(page, 'Sign out').click();
    await page.getByRole('dialog').getByText('Nothing is sent until you sign in').waitFor();
    await button(page, 'Sign out anyway').click();
    await bar.getByText('Waiting for Test Nurse').waitFor();
    await page.unroute('**/assessments');
    page.on('request', (request) => request.url().endsWith('/assessments') && senders.push(request));

    await signInAgain(
      provider.clinician({ sub: 'colleague', name: 'Test Colleague', employeeHsaId: 'SE1-2' }),
    );
    await page.evaluate(`dispatchEvent(new Event('online'))`);
    await button(bar, 'Show').click();
    await page.getByRole('dialog').getByText('Test Testsson').waitFor();
    expect([senders, await page.getByRole('dialog').innerText()]).toEqual([
      [],
      expect.not.stringMatching(/Pulse|Discard/),
    ]);
    await page.keyboard.press('Escape');
    await button(page, 'Sign out').click();
    await heading(page, 'Sign in').waitFor();

    const refusal = { status: 422, json: { errors: [{ message: 'Not like that.' }] } };
    await page.route('**/assessments', (route) => route.fulfill(refusal), { times: 1 });
    await signInAgain(provider.nurse);
    await bar.getByText('The server refused one.').waitFor();
    const [{ request }] = (await unsentIn(page)).map((each) => JSON.parse(each));
    await button(bar, 'Show').click();
    await page.getByText('Not like that.').waitFor();
    await link(page, 'Open in the form').click();
    await page.route('**/assessments', (route) => route.fulfill(refusal), { times: 1 });
    await button(page, 'Save').click();
    await page.getByRole('main').getByText('Not like that.').waitFor();
    expect(await unsentIn(page)).toHaveLength(1);
    await button(page, 'Save').click();
    await heading(page, 'Saved').waitFor();
    expect([await savedSets(), await unsentIn(page)]).toMatchObject([
      [{ score: 0, measuredAt: request.measuredAt, recordedBy: { name: 'Test Nurse' } }],
      [],
    ]);
  });

  test('a monitor’s readings enter the form only when they are taken, and make a set of at most ten taps and keys', async () => {
    ({ provider, ward, patient } = monitored);
    await assess(provider.nurse, patient, { RR: 22, HR: 88 }, { measuredAt: minutesAgo(10) });
    const results = [
      [151562, 26, 264928],
      [150456, 96, 262688],
      [149530, 96, 264864],
      [150021, 118, 266016],
      [150022, 76, 266016],
      [150344, 37.4, 268192],
    ].map(([code, value, unit]) =>
      segment('OBX', { 2: 'NM', 3: code, 5: value, 6: unit, 11: 'R', 18: 'Monitor <7>' }),
    );
    const opening = [
      segment('PID', { 3: testNumbers[0] }),
      segment('OBR', { 7: hl7Time(Date.now() - 150_000) }),
    ];
    const mllp = await connectMllp(await hl7PortOf(site.server));
    expect((await mllp.send(messageOf('ORU^R01', [...opening, ...results]))).code).toBe('AA');
    const isRedUnconfirmed = async () => (await boardOf(provider.nurse, ward))[0].unconfirmedRed;
    expect(await isRedUnconfirmed()).toBe(true);

    const page = await signIn(provider.nurse);
    await page.getByText(/monitor shows/i).waitFor();
    const actions = await countActions(page);
    await newSetLink(page).click();
    await page.getByText('Monitor <7>').waitFor();
    expect(await pointsIn(page)).toBe(',,,,,,');
    await expectAccessible(page);
    await button(page, 'Use these values').click();
    await typeSet(page, 'n', 'a', '');
    await heading(page, 'Saved').waitFor();
    expect(await actions()).toEqual({ taps: 2, keys: 5 });
    const [{ devices, score }] = await savedSets();
    expect([Object.keys(devices).sort().join(), score, await isRedUnconfirmed()]).toEqual([
      'DBP,HR,RR,SBP,SPO2,TEMP',
      4,
      false,
    ]);
    await link(page, 'Chart').click();
    await page.locator('.remarks', { hasText: 'from Monitor <7>' }).waitFor();

    // What she has typed stays hers, and so does a reading that is too far from the set's time, once she is told.
    await link(page, 'New set').click();
    await formIsReady(page);
    await typeSet(page, '20');
    await button(page, 'Use these values').click();
    await typeSet(page, 'n', 'a');
    await page.getByLabel('min ago').fill('180');
    await button(page, 'Save').click();
    await page.getByText(/Check these values/).waitFor();
    expect([await savedSets(), await unsentIn(page)]).toMatchObject([{ length: 2 }, []]);
    await button(page, 'Save').click();
    await heading(page, 'Saved').waitFor();
    const late = (await savedSets()).at(-1);
    expect([late.devices, late.score]).toEqual([undefined, 1]);
  });

  test('a pulse of 8 is questioned and never refused, and correcting it takes one field and closes its alarm', async () => {
    await assess(provider.nurse, patient, { HR: 72, RR: 22 }, { measuredAt: minutesAgo(30) });
    const page = await openEntry();
    const dialog = page.getByRole('dialog');
    await page.locator('.measure', { hasText: 'Pulse' }).locator('.earlier', { hasText: '72' }).waitFor();
    await typeSet(page, '78', '97', 'n', '120/80', '8', 'a', '37', '');
    await dialog.getByText(/Unusually low\. It was 72/).waitFor();
    await expectAccessible(page);
    // One Enter too many goes back to the first doubted value.
    await page.keyboard.press('Enter');
    await page.keyboard.type('18');
    await button(page, 'Clear').click();
    expect(await pointsIn(page)).toBe(',,,,,,');
    await button(page, 'Undo').click();
    expect([await pointsIn(page), await savedSets()]).toMatchObject(['0,0,0,0,3,0,0', { length: 1 }]);
    await button(page, 'Save').click();
    await heading(dialog, 'Is this value right?').waitFor();
    await button(dialog, 'Yes, save').click();
    await heading(page, 'Saved').waitFor();

    await link(page, 'Chart').click();
    await heading(page, 'Open escalation').waitFor();
    await page.locator('.observation-chart tfoot').waitFor();
    expect([
      await marksIn(page, 'Pulse'),
      await marksIn(page, 'Respiratory'),
      await marksIn(page, 'Systolic'),
    ]).toEqual([
      ['72 in 51–90, shade 0', '8 in ≤40, shade 3'],
      ['22 in 21–24, shade 2', '18 in 12–20, shade 0'],
      ['120 in 111–219, shade 0', '120/80 in 111–219, shade 0'],
    ]);
    const total = await page.locator('.observation-chart tfoot').boundingBox();
    expect(total.y + total.height).toBeLessThanOrEqual(768);
    await expectAccessible(page);

    await page.locator('.mark.points-3').click();
    await dialog.locator('input[name=HR]:focus').waitFor();
    expect(await dialog.getByRole('textbox').count()).toBe(2);
    await dialog.getByLabel('Reason').fill('A slip');
    await button(dialog, 'Save the correction').click();
    await dialog.getByText('No value has been changed.').waitFor();
    await field(dialog, 'Pulse').fill('800');
    await dialog.getByText('Not plausible').waitFor();
    await expectAccessible(page);
    await field(dialog, 'Pulse').fill('80');
    const [request] = await Promise.all([page.waitForRequest('**/correct'), typeSet(page, '', '')]);
    await dialog.getByText('The escalation that the wrong value raised is closed.').waitFor();
    expect(request.postDataJSON()).toEqual({ reason: 'A slip', measurements: [{ type: 'HR', value: 80 }] });
    await page.keyboard.press('Escape');
    await page.getByText('Struck out by Test Nurse: A slip').waitFor();
    await page.locator('.closed-alarm', { hasText: 'Raised by a wrong value' }).waitFor();
    expect(await marksIn(page, 'Pulse')).toEqual(['72 in 51–90, shade 0', '80 in 51–90, shade 0']);
  });

  test('a wristband finds its patient, and another’s stops the form without typing in it or saving it', async () => {
    const other = await another(testNumbers[1], 'Annan');
    const page = await signIn(provider.nurse, '', {}, { viewport: { width: 390, height: 800 } });
    const dialog = page.getByRole('dialog');
    await page.getByText('Test Annan').waitFor();
    await button(page, 'Find by wristband').click();
    await typeSet(page, testNumbers[2]);
    await dialog.getByText('Nobody on this ward has that number.').waitFor();
    await field(dialog, 'Identity number').fill('350509-8743');
    await page.keyboard.press('Enter');
    await button(page, 'Right patient').waitFor();
    await formIsReady(page);

    await typeSet(page, '16', testNumbers[0], ...well.slice(1));
    await typeSet(page, testNumbers[1]);
    await dialog.getByText('Test Annan').waitFor();
    await expectAccessible(page);
    await button(dialog, 'Stay in this form').click();
    await button(page, 'Wrong wristband').waitFor();
    expect([await field(page, 'Saturation').inputValue(), await savedSets()]).toEqual(['97', []]);

    await typeSet(page, testNumbers[1]);
    await button(dialog, 'Open the wristband’s patient').click();
    await heading(page, 'Test Annan').waitFor();
    expect([page.url(), await pointsIn(page)]).toEqual([`${portal}/${entry(other)}`, ',,,,,,']);
    // What was typed may have been the other patient's, so it does not wait in the first form as if nothing had happened.
    await page.goBack();
    await button(page, 'Start again').waitFor();
    await button(page, 'Sign out').click();
    await dialog.getByText('typed for one patient were never saved').waitFor();
  });

  test('a child is scored and doubted by the child’s own chart, with its oxygen amounts and triggers', async () => {
    patient = await another(undefined, 'Barn', {
      birthDate: DateTime.now().minus({ months: 30 }).toISODate(),
    });
    const page = await openEntry({ colorScheme: 'dark' });
    await page.getByText('National PEWS (England), 1 to 4 years').waitFor();
    await typeSet(page, '45', 'm', '96', 'n', '35', '1', '165');
    await page.getByText('Give only one of Oxygen concentration and Oxygen flow.').waitFor();
    await field(page, 'Oxygen flow').fill('');
    await button(page, 'Not measured? Systolic').click();
    await button(page, 'Unobtainable').click();
    await field(page, 'Capillary refill').focus();
    await typeSet(page, '2,9', 'a', '37');
    // RR, distress, SpO₂, device, percent, flow, pulse, pressure, refill, and six that give no points.
    const totalIn = () => page.locator('output').textContent();
    expect([await pointsIn(page), await totalIn()]).toEqual(['1,1,0,0,2,,2,4,0,,,,,,', 'Total 10High']);
    await page.getByRole('radio', { name: 'P', exact: true }).check();
    expect(await totalIn()).toBe('Total 10Emergency');
    await expectAccessible(page);

    // In an adult, both the breathing and the pulse would be questioned.
    await button(page, 'Save').click();
    await page.locator('.result .risk', { hasText: '10Emergency' }).first().waitFor();
    await link(page, 'Chart').click();
    await page.locator('.observation-chart tfoot', { hasText: '10 Emergency' }).waitFor();
    expect([
      await marksIn(page, 'Respiratory rate'),
      await marksIn(page, 'Consciousness'),
      await marksIn(page, 'Oxygen flow'),
    ]).toEqual([['45 in 40–49, shade 1'], ['P in C V P U, shade 3'], []]);
    expect(await page.locator('.remarks').textContent()).toContain('Unobtainable: BP (4)');
    await expectAccessible(page);

    await provider.nurse.put(planPath(), { reason: 'A mistake', ruleSet: 'news2' });
    await page.getByText('NEWS is not validated for children.').waitFor();
    await button(page, 'Change to National PEWS').click();
    await page.getByLabel('Age band').selectOption({ label: 'Under 1 year' });
    await button(page.getByRole('dialog'), 'Save').click();
    await page.locator('.facts dd', { hasText: 'Under 1 year' }).waitFor();
    await link(page, 'New set').click();
    await formIsReady(page);
    await typeSet(page, '45', 'n', '96', 'a', '120');
    expect(await pointsIn(page)).toBe('0,0,0,0,,,0,,,,,,,,');
  });

  test('an implausible or absent value is flagged at its field, a flow cannot stand beside air, and nothing is sent', async () => {
    const page = await openEntry();
    await typeSet(page, '16', '9');
    await page.getByRole('alert').getByText('Not plausible. Expected 30–100.').waitFor();
    await button(page, 'Save').click();
    expect([await page.locator('input:focus').inputValue(), await page.getByRole('alert').count()]).toEqual([
      '9',
      6,
    ]);
    await expectAccessible(page);

    await page.keyboard.press('End');
    await typeSet(page, '7', ...well.slice(2));
    await field(page, 'Oxygen flow').fill('0,5');
    expect(await page.getByRole('radio', { name: 'Yes' }).isChecked()).toBe(true);
    await page.getByRole('radio', { name: 'No' }).check();
    await button(page, 'Save').click();
    await page.getByText('A flow above 0 means oxygen').waitFor();
    expect(await savedSets()).toEqual([]);

    await field(page, 'Oxygen flow').fill('2');
    await button(page, 'Save').click();
    await heading(page, 'Saved').waitFor();
    expect(await savedSets()).toMatchObject([{ score: 2, unscored: [{ type: 'O2_FLOW', value: 2 }] }]);

    // A correction that takes the oxygen away must take its flow too.
    await link(page, 'Chart').click();
    await button(page, /^Correct/).click();
    await button(page, 'O₂ Yes').click();
    await page.getByRole('radio', { name: 'No' }).check();
    await field(page, 'Oxygen flow').fill('0');
    await page.getByLabel('Reason').fill('On air');
    await button(page, 'Save the correction').click();
    await page.getByRole('dialog').locator('.risk', { hasText: '0Low' }).waitFor();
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

  test('the chart page changes the plan and the treatment limits, and strikes out a set', async () => {
    await assess(provider.nurse, patient, {}, { note: '<b>bold</b>' });
    const page = await openChart();
    await button(page, 'Change').click();
    await page.getByLabel('SpO₂ scale').selectOption('2');
    await page.getByLabel('Reason').fill('COPD');
    await button(page, 'Save').click();
    await page.getByRole('alert').getByText('need a physician').waitFor();
    await page.getByLabel('Pause from now').fill('1,5');
    await page.getByLabel('Ordered by').fill(provider.nurse.claims.employeeHsaId);
    await expectAccessible(page);
    await button(page, 'Save').click();
    await page.locator('.observation-chart').getByText('%, scale 2').waitFor();
    await page.locator('.plan dd', { hasText: 'Test Nurse' }).waitFor();
    const [{ pausedUntil, setAt }] = (await provider.nurse.get(planPath())).body.history;
    expect((Date.parse(pausedUntil) - Date.parse(setAt)) / 3_600_000).toBeCloseTo(1.5, 1);

    await button(page, 'Edit: Treatment limits').click();
    await page.keyboard.type('No <b>CPR</b>');
    await page.getByLabel('Who decided').fill('The physician, with the patient');
    await button(page, 'Save').click();
    await page.locator('.limits-text', { hasText: 'No <b>CPR</b>' }).waitFor();
    expect((await provider.nurse.get(planPath())).body).toMatchObject({
      spo2Scale: 2,
      pausedUntil,
      reason: 'COPD',
    });

    await button(page, 'Strike out').click();
    await typeSet(page, 'Wrong patient');
    await page.getByText('Struck out by Test Nurse: Wrong patient · <b>bold</b>').waitFor();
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
    await page.locator('.plan > .facts').getByText('COPD').waitFor();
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

  test('a site’s own parameters are in the form, the chart and the board', async () => {
    await assess(provider.nurse, patient);
    await provider.nurse.put(planPath(), { reason: 'A trial', ruleSet: 'made-up' });
    const page = await openEntry();
    await page.setViewportSize({ width: 360, height: 740 });
    await typeSet(page, '-4,25', 'mm', '98,6', '95', 'a');
    await field(page, 'Oxygen flow').fill('2');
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
    await page.locator('.observation-chart').waitFor();
    const titles = ['Base excess', 'Distress', '°F', '°C', 'Pain'];
    expect(await Promise.all(titles.map((title) => marksIn(page, title)))).toEqual([
      ['-4.25 in ≤-3.00, shade 1'],
      ['MODERATE in MODERATE, shade 2'],
      ['98.6 in ≤100.4, shade 0'],
      ['37.0 in 36.1–38.0, shade 0'],
      ['4 in , shade 0'],
    ]);
    await expectAccessible(page);

    await link(page, 'Board').click();
    await page.locator('.values').getByText('Distress MODERATE (2)').waitFor();
    await create(provider.nurse, chartOf(provider.nurse, patient, new Date().toISOString()).sign('TEMP', 40));
    await page.locator('.values').getByText('Temp 40.0 (2)').waitFor();
    await page.goBack();

    // An obstetric chart scores the diastolic pressure, and has a choice and levels of its own.
    await provider.nurse.put(planPath(), { reason: 'After a birth', ruleSet: 'obstetric' });
    await page.locator('.plan').getByText('A made-up obstetric chart').waitFor();
    await link(page, 'New set').click();
    await formIsReady(page);
    await typeSet(page, '16', '80', '130/110', 'o');
    expect([await pointsIn(page), await page.locator('output').textContent()]).toEqual([
      '0,0,0,2,1',
      'Total 3Yellow',
    ]);
    await page.keyboard.press('Enter');
    await heading(page, 'Saved').waitFor();
    await link(page, 'Chart').click();
    await page.locator('.observation-chart tfoot', { hasText: '3 Yellow' }).waitFor();
    expect([await marksIn(page, 'Diastolic'), await marksIn(page, 'Lochia')]).toEqual([
      ['110 in ≥110, shade 2'],
      ['Offensive in Offensive, shade 1'],
    ]);
  });

  test('a set that is not the latest is saved with the server’s warning, beside the risk that stands', async () => {
    await assess(provider.nurse, patient, { SBP: 88, RR: 26, HR: 115 });
    const page = await openEntry();
    await page.locator('.earlier').first().waitFor();
    await page.getByLabel('min ago').fill('30');
    await page.getByLabel('Respiratory rate /min').focus();
    await typeSet(page, ...well, '');
    const [reply] = await Promise.all([
      page.waitForResponse('**/assessments'),
      button(page, 'Yes, save').click(),
    ]);
    const { warnings, response } = await reply.json();
    expect(warnings).not.toEqual([]);
    await page.locator('p', { hasText: 'The risk on the board is still' }).locator('.risk-high').waitFor();
    expect(await page.locator('.result [role=alert]').allTextContents()).toEqual(warnings);
    expect(await page.locator('.advice').textContent()).toContain(response.advice);
  });
});
