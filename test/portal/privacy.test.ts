import { button, describeInBrowser, expectAccessible, typeSet, visitAs } from '../support/browser.js';
import { create, minutesAgo, patientOf, put, read, ref, testNumbers } from '../support/fhir.js';
import { twoUnits } from '../support/privacy.js';
import { startSite } from '../support/site.js';
import { admit, assess, ill } from '../support/wards.js';

describeInBrowser('the portal, where an active choice is required', () => {
  let site, provider;
  beforeAll(async () => void (site = await startSite({ ACTIVE_CHOICE: 'required' })));
  beforeEach(() => void (provider = site.newProvider()));

  const visit = (user, fragment?) => visitAs(site, user, fragment);
  const responder = ({ claims }) => site.as({ ...claims, roles: ['clinician', 'responder'] });
  const openings = async ({ id }) =>
    (await provider.auditor.get(`/api/v1/audit/events?patient=${id}&action=open-record`)).body.items;
  const textOf = (page) => page.locator('body').innerText();

  async function blockedPatient(values) {
    const units = await twoUnits(provider);
    await units.first.put(`${units.path}/monitoring-plan`, { reason: 'Sepsis', intervalMinutes: 30 });
    await assess(units.first, units.patient, values, { measuredAt: minutesAgo(5) });
    await units.block();
    await units.move();
    return units;
  }

  test('what is withheld is called withheld, and never looks calm or untaken', async () => {
    const { second } = await blockedPatient({});
    const page = await visit(second);
    await page.getByText('Blocked sets are withheld').waitFor();
    expect([await page.locator('.risk').textContent(), await page.locator('.overdue').textContent()]).toEqual(
      ['–Withheld', 'Set due now'],
    );

    await page.locator('.cell-patient a').click();
    await page.getByText('Sets from another care unit are withheld.').waitFor();
    await page.getByText('Another care unit’s plan is withheld.').waitFor();
    expect(await textOf(page)).not.toMatch(/No sets|Sepsis/);
    await expectAccessible(page);

    await page.getByRole('link', { name: 'New set' }).click();
    await page.locator('.entry input:focus').waitFor();
    await typeSet(page, '16', '97', 'n', '120', '70', 'a', '37', '');
    await page.getByText('The advice leaves out sets that are withheld.').waitFor();
  });

  test('a withheld escalation shows no points, opens in two steps, and the auditor finds the emergency and signs it off', async () => {
    const { second, patient } = await blockedPatient(ill);
    const list = await visit(responder(second), '#/escalations');
    await list.getByText('Values withheld').waitFor();
    expect(await list.locator('.escalations li').innerText()).not.toMatch(/Score/);
    expect(await list.locator('.risk').textContent()).toBe('!At least medium');

    const page = await visit(second);
    await button(page, /Acknowledge\s*Values withheld/).click();
    await page.getByText('The risk may be high.').waitFor();
    const dialog = page.getByRole('dialog', { name: 'Open the record' });
    await button(page, 'Open the record').click();
    await button(dialog, 'Back').click();
    await button(page, 'Open the record').click();
    await dialog.getByRole('radio', { name: 'Emergency' }).check();
    await dialog.getByLabel('Reason').fill('Unconscious');
    await dialog.getByRole('button', { name: 'Open' }).click();
    await dialog.getByText('Pick at least one care unit.').waitFor();
    await expectAccessible(page);
    expect([await openings(patient), await textOf(page)]).toEqual([
      [],
      expect.not.stringContaining('SBP 88'),
    ]);

    await dialog.getByRole('checkbox').check();
    await dialog.getByRole('button', { name: 'Open' }).click();
    await page
      .getByRole('dialog')
      .getByText(/SBP 88/)
      .waitFor();
    await page.locator('.risk', { hasText: '8High' }).waitFor();
    expect(await openings(patient)).toMatchObject([{ opening: 'emergency' }]);

    const desk = await visit(provider.auditor);
    await button(desk, '1 Emergency opening').click();
    await desk
      .locator('summary', { hasText: /Test Nurse.*Testsson/ })
      .first()
      .click();
    await desk.getByRole('cell', { name: 'Emergency opening Unconscious' }).waitFor();
    expect(await textOf(desk)).not.toContain(patient.id);

    await desk.getByRole('link', { name: 'Samples' }).click();
    await desk.getByLabel('Care unit').selectOption('SE1-B');
    await button(desk, 'Draw').click();
    await desk.locator('.members .rows summary', { hasText: 'Emergency opening' }).waitFor();
    expect(await button(desk, 'Sign off').isDisabled()).toBe(true);
    await desk.getByRole('radio', { name: 'Follow up' }).check();
    await desk.getByLabel('Comment').fill('Ask the <b>ward</b>');
    await button(desk, 'Save the mark').click();
    await button(desk, 'Sign off').click();
    await button(desk.getByRole('dialog'), 'Sign off').click();
    await desk.getByText('Signed off by').waitFor();
    await desk.getByText('Ask the <b>ward</b>').waitFor();
    expect((await provider.auditor.get('/api/v1/audit/reviews')).body.items).toMatchObject([
      { status: 'signed-off', members: [{ actor: 'SE1-B1', mark: { verdict: 'follow-up' } }] },
    ]);
  });

  test('a privacy officer blocks and lifts, is stopped from a merge that cannot be, merges and undoes it', async () => {
    const { first, here, patient, path } = await twoUnits(provider, patientOf(testNumbers[0]));
    const unknown = (family) => patientOf(undefined, { name: [{ family }], birthDate: '1940-01-01' });
    await admit(first, here.ward, unknown('Inskriven'));
    const source = await create(first, unknown('Okänd'));
    const page = await visit(provider.officer);
    const dialog = page.getByRole('dialog');
    async function find(within, typed) {
      await within.getByLabel('Identity number, reserve number or name').fill(typed);
      await page.keyboard.press('Enter');
    }
    await find(page, '350509-8744');
    await page.getByText('not a valid identity number').waitFor();
    await find(page, '350509-8743');
    await button(page, 'Testsson').click();

    await button(page, 'New block').click();
    await dialog.getByLabel('Care unit').selectOption(provider.careUnit);
    await dialog.getByLabel('Data from').fill('2026-01-01');
    await button(dialog, 'Set the block').click();
    await button(page, 'Lift:').click();
    await typeSet(page, 'Asked for');
    await page.getByText('No block is in force.').waitFor();
    expect((await provider.officer.get(`${path}/blocks`)).body.items).toMatchObject([
      { careUnit: provider.careUnit, from: '2026-01-01', to: null, lifted: { reason: 'Asked for' } },
    ]);

    await button(page, 'Merge…').click();
    await find(dialog, 'inskriven');
    await button(dialog, 'Inskriven').click();
    await dialog.getByText('cannot be merged now').waitFor();
    await button(dialog, 'Pick another record').click();
    await find(dialog, 'okänd');
    await button(dialog, 'Okänd').click();
    await dialog.getByRole('row', { name: /Born Differs 1940-01-01/ }).waitFor();
    await dialog.getByRole('checkbox').check();
    await expectAccessible(page);
    await button(dialog, 'Merge').click();
    await button(page, 'Undo…').waitFor();
    const linksOf = async (record) => (await read(provider.officer, record)).link;
    expect(await linksOf(source)).toMatchObject([{ type: 'replaced-by', other: ref(patient) }]);

    await assess(first, patient);
    await button(page, 'Undo…').click();
    await dialog.getByText('1 thing was recorded since the merge').waitFor();
    await button(dialog, 'Undo the merge').click();
    await button(dialog, 'Save the list').waitFor();
    expect(await linksOf(source)).toBeUndefined();
  });

  test('an alert’s link offers the active choice that it needs, and a responder needs none to close it', async () => {
    const { first, second, patient } = await twoUnits(provider);
    const link = `#/escalations/${(await assess(first, patient, ill)).body.escalation.id}`;
    const page = await visit(second, link);
    await page.getByText('Reading it takes an active choice.').waitFor();
    await button(page, 'Open the record').click();
    await page.getByLabel('Reason').fill('Called by the ward');
    await page.keyboard.press('Enter');
    await page.getByText(/SBP 88/).waitFor();
    expect(await openings(patient)).toMatchObject([
      { opening: 'active-choice', detail: 'Called by the ward' },
    ]);

    const phone = await visit(responder({ claims: { ...second.claims, employeeHsaId: 'SE1-B2' } }), link);
    await button(phone, 'Acknowledge').click();
    await phone.getByLabel('Outcome').fill('Seen');
    await button(phone, 'Close escalation').click();
    await phone.getByRole('status').getByText('Closed').waitFor();
  });

  test('a protected identity is on no board, list or printout', async () => {
    const { first, second, patient } = await twoUnits(
      provider,
      patientOf(testNumbers[0], { name: [{ family: 'Hemlig' }] }),
    );
    const { escalation } = (await assess(first, patient, ill)).body;
    await put(provider.integration, { ...patient, meta: { security: [{ code: 'LOCIS' }] } });
    const identity = /Hemlig|350509/;

    const page = await visit(first);
    await button(page, 'More').click();
    expect(await page.content()).not.toMatch(identity);
    await page.keyboard.press('Escape');
    await button(page, 'Acknowledge').click();
    await page.getByText(/^Protected identity, /).waitFor();
    expect(await page.content()).not.toMatch(identity);
    await page.keyboard.press('Escape');

    await page.getByRole('link', { name: 'Protected identity', exact: true }).click();
    await page.getByText('Recommendation').waitFor();
    expect(await page.locator('h1').innerText()).toMatch(/Hemlig 19350509-8743 Protected identity/);
    await page.emulateMedia({ media: 'print' });
    expect(await textOf(page)).not.toMatch(identity);
    expect(await page.locator('html').getAttribute('style')).toMatch(/--patient: "Protected\\? identity"/);

    const list = await visit(responder(second), '#/escalations');
    await list.getByText('Protected identity').waitFor();
    expect(await list.content()).not.toMatch(identity);
    await list.locator(`a[href$="${escalation.id}"]`).click();
    await list.getByRole('heading', { name: identity }).waitFor();
    await list.emulateMedia({ media: 'print' });
    expect(await textOf(list)).not.toMatch(identity);
  });
});
