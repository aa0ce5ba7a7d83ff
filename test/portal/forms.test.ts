import { DateTime } from 'luxon';
import { button, describeInBrowser, expectAccessible, typeSet } from '../support/browser.js';
import { create, minutesAgo, patientOf, put, ref, testNumbers, wardOf } from '../support/fhir.js';
import { oneOnWard, sick, startPortal } from '../support/portal.js';
import { admit, assess, ill } from '../support/wards.js';

const well = ['16', '97', 'n', '120', '70', 'a', '37'];
/** Scores 3 on scale 1, and 0 on scale 2. */
const hypoxic = well.with(1, '89');

const heading = (page, name) => page.getByRole('heading', { name }).first();
const link = (page, name) => page.getByRole('link', { name, exact: true }).first();
const formIsReady = (page) => page.locator('.entry input:focus').waitFor();
const totalIn = (page) => page.locator('output').textContent();
const goTo = (page, fragment) => page.evaluate(`location.hash = '${fragment}'`);

/** Both taps reach a slow phone before it has drawn anything of the first, and it takes neither for a double click. */
async function tapTwice(page, target) {
  const devTools = await page.context().newCDPSession(page);
  await devTools.send('Emulation.setCPUThrottlingRate', { rate: 6 });
  await target.scrollIntoViewIfNeeded();
  const { x, y, width, height } = await target.boundingBox();
  const at = { x: x + width / 2, y: y + height / 2, button: 'left', clickCount: 1 };
  await Promise.all(
    ['mousePressed', 'mouseReleased', 'mousePressed', 'mouseReleased'].map((type) =>
      devTools.send('Input.dispatchMouseEvent', { type, ...at }),
    ),
  );
  await devTools.send('Emulation.setCPUThrottlingRate', { rate: 1 });
}

/** Each group of keys is stamped two seconds after the one before, so that no test need wait. */
async function typeWithPauses(page, ...groups) {
  const devTools = await page.context().newCDPSession(page);
  for (const [place, group] of groups.entries())
    for (const key of group)
      await devTools.send('Input.dispatchKeyEvent', {
        type: 'keyDown',
        key,
        text: key,
        timestamp: Date.now() / 1000 + 2 * place,
      });
  await page.keyboard.press('Enter');
}

function writesOf(page) {
  const writes = [];
  page.on('request', (each) => each.method() !== 'GET' && each.url().includes('/api/') && writes.push(each));
  return writes;
}

describeInBrowser('the portal’s forms', () => {
  let site, signIn, provider, nurse, ward, patient;

  beforeAll(async () => ({ site, signIn } = await startPortal({ CHILD_RULE_SET: 'npews' })));
  beforeEach(async () => {
    ({ provider, ward, patient } = await oneOnWard(site));
    ({ nurse } = provider);
  });

  const chart = ({ id } = patient) => `#/wards/${ward.id}/patients/${id}`;
  const openChart = () => signIn(nurse, chart());
  async function openEntry() {
    const page = await signIn(nurse, `${chart()}/entry`);
    await formIsReady(page);
    return page;
  }
  const savedSets = async () => (await nurse.get(`/api/v1/patients/${patient.id}/assessments`)).body.items;
  const planPath = () => `/api/v1/patients/${patient.id}/monitoring-plan`;
  const orderScale2 = () => nurse.put(planPath(), { reason: 'COPD', spo2Scale: 2, orderedBy: 'SE1-7' });

  test('a double tap on a slow phone saves one set, and strikes it out once', async () => {
    const page = await openEntry();
    const writes = writesOf(page);
    await typeSet(page, ...well);
    await tapTwice(page, button(page, 'Save'));
    await heading(page, 'Saved').waitFor();
    await goTo(page, chart());
    await button(page, 'Strike out').click();
    await page.keyboard.type('Wrong patient');
    await tapTwice(page, button(page.getByRole('dialog'), 'Strike out'));
    await page.getByText('Struck out by Test Nurse').waitFor();
    expect(writes.map((each) => each.url().split('/').at(-1))).toEqual(['assessments', 'invalidate']);
    expect(await savedSets()).toHaveLength(1);
  });

  test('a form keeps its key and its text over a lost answer and a reload, so a second try stores nothing new', async () => {
    await assess(nurse, patient, { HR: 95 });
    const page = await openChart();
    const writes = writesOf(page);
    await button(page, /^Correct/).click();
    await button(page, 'Pulse 95').click();
    await page.keyboard.type('85');
    await page.getByLabel('Reason').fill('A slip');
    await page.route('**/correct', (route) => route.abort(), { times: 1 });
    await button(page, 'Save the correction').click();
    await page.getByText('The server cannot be reached.').waitFor();

    await page.reload();
    await button(page, /^Correct/).click();
    expect(await page.getByRole('textbox', { name: 'Pulse' }).inputValue()).toBe('85');
    await page.route('**/correct', async (route) => (await route.fetch(), route.abort()), { times: 1 });
    await button(page, 'Save the correction').click();
    await page.getByText('The server cannot be reached.').waitFor();
    await button(page, 'Save the correction').click();
    await heading(page, 'Saved').waitFor();
    expect(new Set(writes.map((each) => each.headers()['idempotency-key'])).size).toBe(1);
    expect(await savedSets()).toMatchObject([{ score: 0 }, { invalidated: { reason: 'A slip' } }]);
  });

  test('a set that was begun before scale 2 was ordered says so, and is stored as it shows', async () => {
    const page = await openEntry();
    await typeSet(page, ...hypoxic);
    await orderScale2();
    await page.getByText('This set is scored by SpO₂ scale 1').waitFor();
    expect(await totalIn(page)).toMatch(/^Total 3/);
    await expectAccessible(page);
    await button(page, 'Record it as taken now').click();
    expect(await totalIn(page)).toMatch(/^Total 0/);
    await button(page, 'Save').click();
    await heading(page, 'Saved').waitFor();
    expect(await savedSets()).toMatchObject([{ score: 0, spo2Scale: 2 }]);
  });

  test('a set that is dated before an order is not stored until the form has shown its real points', async () => {
    await orderScale2();
    const page = await openEntry();
    await typeSet(page, ...hypoxic);
    await page.getByLabel('min ago').fill('30');
    expect(await totalIn(page)).toMatch(/^Total 0/);
    await button(page, 'Save').dblclick({ delay: 50 });
    await page.getByText('The points are now shown as they will be stored').waitFor();
    expect([await totalIn(page), await savedSets()]).toEqual([expect.stringMatching(/^Total 3/), []]);
    await button(page, 'Save').click();
    await heading(page, 'Saved').waitFor();
    expect(await savedSets()).toMatchObject([{ score: 3, spo2Scale: 1 }]);
  });

  test('a set that waited for the network is stored even if another scale held for it, and says that its score differs', async () => {
    await orderScale2();
    const page = await openEntry();
    await page.context().setOffline(true);
    await typeSet(page, ...hypoxic);
    await page.getByLabel('min ago').fill('30');
    await button(page, 'Save').click();
    await heading(page, 'Not sent yet').waitFor();
    await page.context().setOffline(false);
    await page.getByText('The form showed 0, but the set is stored as 3.').waitFor();
    expect(await savedSets()).toMatchObject([{ score: 3, spo2Scale: 1 }]);
  });

  test('a child’s pressure may be skipped, and a concern is given by its level, which the form shows as it is stored', async () => {
    const birthDate = DateTime.now().minus({ months: 30 }).toISODate();
    patient = await admit(nurse, ward, patientOf(undefined, { birthDate }));
    const page = await openEntry();
    await button(page, 'Not measured? Pulse').click();
    expect(await page.getByRole('dialog').innerText()).not.toContain('Skipped');
    await page.keyboard.press('Escape');
    await button(page, 'Not measured? Systolic').click();
    await button(page, 'Skipped, no concern').click();
    await typeSet(page, '30', 'n', '98', 'a', '110', '2', 'a', '37');
    await page.locator('button.primary:focus').waitFor();
    expect([await totalIn(page), await page.getByRole('checkbox').count()]).toEqual([
      expect.stringMatching(/^Total 0/),
      0,
    ]);

    await page.locator('[name=CARER_CONCERN]').nth(1).check();
    const shown = await totalIn(page);
    await page.context().setOffline(true);
    await button(page, 'Save').click();
    await page.locator('.result').getByText('nobody has been called').waitFor();
    await page.context().setOffline(false);
    await heading(page, 'Saved').waitFor();
    expect(`Total ${await page.locator('.result .risk').first().textContent()}`).toBe(shown);
    expect(await savedSets()).toMatchObject([
      { complete: true, missing: [{ type: 'SBP', reason: 'skipped' }] },
    ]);
  });

  test('a correction after a change of birth date is not stored until it has shown the points of the new age band', async () => {
    const bornAgo = (months) => DateTime.now().minus({ months, days: 5 }).toISODate();
    patient = await admit(nurse, ward, patientOf(undefined, { birthDate: bornAgo(6) }));
    const values = {
      RR: 35,
      DISTRESS: 'none',
      SPO2: 98,
      O2_DEVICE: 'air',
      HR: 120,
      SBP: 85,
      CRT: 2,
      ACVPU: 'A',
      TEMP: 37,
    };
    const measurements = Object.entries(values).map(([type, value]) => ({ type, value }));
    await nurse.post(`/api/v1/patients/${patient.id}/assessments`, { measurements });
    await put(nurse, { ...patient, stay: undefined, birthDate: bornAgo(30) });
    const page = await openChart();
    const dialog = page.getByRole('dialog');
    await button(page, /^Correct/).click();
    await button(dialog, 'Pulse 120').click();
    await page.keyboard.type('145');
    await page.getByLabel('Reason').fill('A slip');
    expect(await dialog.locator('.points').textContent()).toBe('0');
    await button(dialog, 'Save the correction').click();
    await dialog.getByText('scored by the age band 1 to 4 years').waitFor();
    expect([await dialog.locator('.points').textContent(), await savedSets()]).toMatchObject([
      '1',
      [{ invalidated: null }],
    ]);
    await button(dialog, 'Save the correction').click();
    await heading(dialog, 'Saved').waitFor();
    expect((await savedSets())[0].breakdown).toContainEqual(
      expect.objectContaining({ type: 'HR', score: 1 }),
    );
  });

  test('without a network the round goes on after a visit to any other page, with the score and limits that the device holds', async () => {
    const other = (await wardOf(provider)).ward;
    await assess(nurse, patient, ill);
    await nurse.put(planPath(), { reason: 'Her wish', treatmentLimits: 'No CPR' });
    const page = await signIn(nurse, `#/wards/${ward.id}`);
    const row = page.locator('tr', { hasText: 'Testsson' });
    await row.waitFor();
    await page.waitForFunction(
      `['entry', 'patient', 'handover', 'quality'].every((name) =>
        performance.getEntriesByType('resource').some((each) => each.name.includes(name + '-page')))`,
    );
    await page.context().setOffline(true);
    for (const fragment of [
      `#/wards/${ward.id}/handover`,
      `#/wards/${ward.id}/quality`,
      `#/wards/${other.id}`,
    ]) {
      await goTo(page, fragment);
      await page
        .getByText(/cannot be reached|No connection/)
        .first()
        .waitFor();
      await page.goBack();
      await page.locator(`a[href="${chart()}/entry"]`).first().waitFor();
    }
    await goTo(page, chart());
    await page.locator('.standing .risk', { hasText: '8' }).waitFor();
    await page.getByText('No CPR').first().waitFor();
    await link(page, 'New set').click();
    await formIsReady(page);
    await typeSet(page, '26', '97', 'n', '88', '115', 'a', '37', '');
    await heading(page, 'Not sent yet').waitFor();
  });

  test('a page that could not be fetched is reloaded only once the server answers', async () => {
    const both = provider.clinician({ roles: ['clinician', 'auditor'] });
    const page = await signIn(both);
    await page.getByText('Test Testsson').waitFor();
    await page.context().setOffline(true);
    await goTo(page, '#/audit');
    await button(page, 'Reload the page').click();
    await page.getByText('The server cannot be reached.').waitFor();
    await page.goBack();
    await page.getByText('Test Testsson').waitFor();
    await page.context().setOffline(false);
    await goTo(page, '#/audit');
    await button(page, 'Reload the page').click();
    await page.locator('.flag-totals').waitFor();
  });

  test('a protected patient’s wristband shows neither her name nor her number in another’s form', async () => {
    const security = [{ code: 'LOCIS' }];
    const name = [{ family: 'Hemlig', given: ['Test'] }];
    await admit(nurse, ward, patientOf(testNumbers[1], { name, meta: { security } }));
    const page = await openEntry();
    await page.locator('.banner', { hasText: 'bed 1' }).waitFor();
    await typeSet(page, testNumbers[1]);
    await page.getByRole('dialog').getByText('Protected identity').waitFor();
    expect(await page.locator('body').innerText()).not.toMatch(
      new RegExp(`Hemlig|${testNumbers[1].slice(0, 8)}`),
    );
  });

  test('a wristband finds its patient when it is typed with pauses, and when it has her number from before a merge', async () => {
    const old = await create(nurse, patientOf(testNumbers[1]));
    await provider.officer.post('/fhir/Patient/$merge', {
      resourceType: 'Parameters',
      parameter: [
        { name: 'source-patient', valueReference: ref(old) },
        { name: 'target-patient', valueReference: ref(patient) },
      ],
    });
    const inGroups = (number) => [number.slice(0, 2), number.slice(2, 8), number.slice(8)];
    const page = await signIn(nurse);
    await page.getByText('Test Testsson').waitFor();
    await typeWithPauses(page, ...inGroups(testNumbers[1]));
    await button(page, 'Right patient').waitFor();
    await formIsReady(page);

    await typeWithPauses(page, '16', ...inGroups(testNumbers[2]));
    await heading(page, 'another patient’s wristband').waitFor();
    await button(page, 'Stay in this form').click();
    const breathing = page.getByRole('textbox', { name: 'Respiratory rate' });
    expect(await breathing.inputValue()).toBe('16');
    await typeSet(page, testNumbers[1]);
    await button(page, 'Right patient').waitFor();

    await page.context().setOffline(true);
    await typeSet(page, testNumbers[1]);
    await page.getByRole('dialog').getByText('It may be a patient’s earlier number').waitFor();
  });

  test('a refusal on a Swedish page is in Swedish, at its field, which gets the focus', async () => {
    const page = await openChart();
    await page.evaluate(`localStorage['vaka.language'] = 'sv'`);
    await page.reload();
    const dialog = page.getByRole('dialog');
    const focusedProblem = async () => {
      const focused = dialog.locator('[aria-invalid=true]:focus');
      const problem = page.locator(`[id="${await focused.getAttribute('aria-describedby')}"]`);
      return [await focused.getAttribute('name'), await problem.textContent()];
    };
    await button(page.locator('.plan'), 'Ändra').click();
    await dialog.locator('[name=intervalMinutes]').fill('1440');
    await button(dialog, 'Spara').click();
    expect(await focusedProblem()).toEqual(['reason', 'Fyll i fältet.']);
    await page.keyboard.type('Stabil');
    await page.keyboard.press('Enter');
    expect(await focusedProblem()).toEqual(['orderedBy', expect.stringMatching(/^Ange vilken läkare/)]);
    await expectAccessible(page);

    // With two faults, the focus stays in the first while it is mended.
    await dialog.locator('[name=pausedUntil]').fill('99999');
    const errors = [
      { field: 'pausedUntil', code: 'pause-out-of-range' },
      { field: 'reason', message: 'reason must be a text' },
    ];
    await dialog.locator('[name=orderedBy]').fill('SE1-7');
    await page.route('**/monitoring-plan', (route) => route.fulfill({ status: 422, json: { errors } }), {
      times: 1,
    });
    await button(dialog, 'Spara').click();
    expect(await focusedProblem()).toEqual(['pausedUntil', expect.stringMatching(/^En paus måste/)]);
    await page.keyboard.press('ControlOrMeta+a');
    await page.keyboard.type('12');
    expect(await dialog.locator('[name=pausedUntil]').inputValue()).toBe('12');

    const outcome = { resourceType: 'OperationOutcome', issue: [{ diagnostics: 'Something new' }] };
    await page.route('**/monitoring-plan', (route) => route.fulfill({ status: 422, json: outcome }));
    await button(dialog, 'Spara').click();
    await dialog.getByText('Servern sade nej').waitFor();
    expect(await dialog.innerText()).not.toContain('Something new');
  });

  test('the page after a set says when its escalation is answered or closed, and that the patient has left', async () => {
    const page = await openEntry();
    const result = page.locator('.result');
    await typeSet(page, ...sick, '');
    await result.getByText('An escalation is open').waitFor();
    await heading(result, 'SBAR').waitFor();
    const [{ escalation }] = (await nurse.get(`/api/v1/wards/${ward.id}/board`)).body.patients;
    await nurse.post(`/api/v1/escalations/${escalation.id}/acknowledge`, {});
    await result.getByText('has been acknowledged').waitFor();
    await assess(nurse, patient);
    await result.getByText('A later set has been recorded').waitFor();

    await put(nurse, { ...patient.stay, status: 'finished' });
    await result.getByText('The escalation is closed').waitFor();
    await page.locator('.has-left').waitFor();
    await heading(result, 'SBAR').waitFor({ state: 'detached' });
    expect(await result.innerText()).not.toMatch(/is open|Next set/);
  });

  test('an open form shows its patient’s alarm and her discharge, and keeps its values', async () => {
    const page = await openEntry();
    await typeSet(page, ...well);
    await assess(nurse, patient, ill);
    await button(page.locator('.banner'), 'Open escalation').waitFor();
    await put(nurse, { ...patient.stay, status: 'finished' });
    await page.locator('.has-left').waitFor();
    expect(await totalIn(page)).toMatch(/^Total 0/);
  });

  test('a reopened plan names who ordered it, and questions a long pause and that she ordered it too', async () => {
    const physician = provider.clinician({
      sub: 'physician',
      name: 'Test Physician',
      employeeHsaId: 'SE1-7',
    });
    await physician.put(planPath(), { reason: 'COPD', spo2Scale: 2, orderedBy: 'SE1-7' });
    const page = await openChart();
    const dialog = page.getByRole('dialog');
    await page.locator('.plan dd', { hasText: 'Test Physician' }).waitFor();
    await button(page, 'Change').click();
    expect(await page.getByLabel('Ordered by').inputValue()).toBe('SE1-7');
    await page.getByLabel('Pause from now').fill('1000');
    await page.getByLabel('Reason').fill('Palliative care');
    await button(dialog, 'Save').click();
    await dialog.getByText('Tick the box first.').waitFor();
    await expectAccessible(page);
    expect((await nurse.get(planPath())).body.pausedUntil).toBeNull();

    await dialog.getByLabel('no sets for 41 days').check();
    await dialog.getByLabel('Test Physician has ordered this change too').check();
    await button(dialog, 'Save').click();
    await dialog.waitFor({ state: 'detached' });
    const { pausedUntil, ...plan } = (await nurse.get(planPath())).body;
    expect([pausedUntil > minutesAgo(-999 * 60), plan]).toMatchObject([
      true,
      { spo2Scale: 2, orderedBy: 'SE1-7' },
    ]);
  });

  test('typed limits come back with their page, never replace newer ones unseen, and go when the dialog is closed', async () => {
    const page = await openChart();
    const dialog = page.getByRole('dialog');
    await button(page, 'Edit: Treatment limits').click();
    await page.keyboard.type('No CPR');
    await page.getByLabel('Who decided').fill('The physician');
    await nurse.put(planPath(), { reason: 'Her wish', treatmentLimits: 'No intensive care' });
    await page.reload();
    await button(dialog, 'Save').click();
    await dialog.getByText('The plan now: No intensive care').waitFor();
    const typed = () => dialog.getByRole('textbox').evaluateAll((all) => all.map(({ value }) => value));
    expect(await typed()).toEqual(['No CPR', 'The physician']);

    await page.keyboard.press('Escape');
    await button(page, 'Edit: Treatment limits').click();
    expect(await typed()).toEqual(['No intensive care', '']);
  });
});
