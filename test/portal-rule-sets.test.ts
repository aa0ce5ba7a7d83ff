import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DateTime } from 'luxon';
import { button, describeInBrowser, expectAccessible, typeSet, visitAs } from './support/browser.js';
import { patientOf, wardOf } from './support/fhir.js';
import { obstetricRuleSet } from './support/obstetric.js';
import { scratchDir } from './support/server.js';
import { startSite } from './support/site.js';
import { admit } from './support/wards.js';

describeInBrowser('the form and the chart follow the rule set', () => {
  let site, nurse, ward, bed;
  beforeAll(async () => {
    const RULE_SETS_DIR = scratchDir();
    writeFileSync(join(RULE_SETS_DIR, 'obstetric.json'), JSON.stringify(obstetricRuleSet));
    site = await startSite({ RULE_SETS_DIR });
    const provider = site.newProvider();
    ({ nurse } = provider);
    ({ ward, bed } = await wardOf(provider));
  });

  async function openEntry(resource, plan?) {
    const { id } = await admit(nurse, bed, resource);
    if (plan) await nurse.put(`/api/v1/patients/${id}/monitoring-plan`, { reason: 'Test', ...plan });
    const page = await visitAs(site, nurse, `#/wards/${ward.id}/patients/${id}/entry`);
    await page.locator('.entry input:focus').waitFor();
    return { page, get: async (what) => (await nurse.get(`/api/v1/patients/${id}/${what}`)).body };
  }
  const pointsIn = async (page) => (await page.locator('.points').allTextContents()).join();
  const totalIn = (page) => page.locator('output').textContent();
  const chartOf = (page, title) => page.locator('.screen-only .chart', { hasText: title });
  async function saveAndOpenChart(page, badge) {
    await button(page, 'Save').click();
    await page.locator('.result .risk', { hasText: badge }).first().waitFor();
    await page.getByRole('link', { name: 'Chart' }).click();
    await page.locator('.summary .risk', { hasText: badge }).first().waitFor();
    await page.locator('.sets').waitFor();
  }

  test('a child on NEWS2 is offered PEWS, and is then scored by age, oxygen amount and trigger', async () => {
    const birthDate = DateTime.now().minus({ months: 30 }).toISODate();
    const { page, get } = await openEntry({ ...patientOf(), birthDate });
    await page.getByText('NEWS is not validated for children.').waitFor();
    expect(await page.getByRole('button', { name: /^Change to/ }).count()).toBe(1);
    await button(page, 'Change to National PEWS').click();
    await button(page.getByRole('dialog'), 'Save').click();
    await page.getByText('National PEWS (England), 1 to 4 years').waitFor();

    await page.getByLabel('Respiratory rate').first().focus();
    await typeSet(page, '45', 'm', '96', 'n', '35', '1', '120');
    await page.getByText('Give only one of Oxygen concentration and Oxygen flow.').waitFor();
    await page.getByRole('textbox', { name: 'Oxygen flow' }).fill('');
    await page.getByLabel('Not measured? Systolic').selectOption('unobtainable');
    await page.getByRole('textbox', { name: 'Capillary refill' }).focus();
    await typeSet(page, '2,9', 'a', '37');
    // RR, distress, SpO₂, device, percent, flow, pulse, pressure, refill, and two that give no points.
    expect([await pointsIn(page), await totalIn(page)]).toEqual(['1,1,0,0,2,,0,4,0,,', 'Total 8Medium']);
    await page.getByRole('radio', { name: 'P', exact: true }).check();
    expect(await totalIn(page)).toBe('Total 8Emergency');
    await expectAccessible(page);

    await saveAndOpenChart(page, '8Emergency');
    expect((await get('assessments')).items).toMatchObject([{ score: 8, level: 'emergency' }]);
    expect(await chartOf(page, 'Total').locator('.reading').textContent()).toBe('8 (Emergency)');
    const breathing = chartOf(page, 'Respiratory rate, /min, 1 to 4 years');
    expect(await breathing.locator('.reading').textContent()).toBe('45');
    expect(await breathing.locator('g:has(rect) text').allTextContents()).toEqual([...'420124']);
    expect(await chartOf(page, 'Oxygen flow').count()).toBe(0);
    expect(await page.locator('.sets .remarks').textContent()).toContain('BP: Unobtainable (4)');
    await expectAccessible(page);

    await button(page, 'Change').click();
    await page.getByLabel('Age band').selectOption({ label: 'Under 1 year' });
    await page.getByLabel('Ordered by').fill('SE1-7');
    await page.getByLabel('Reason').fill('Small for her age');
    await button(page.getByRole('dialog'), 'Save').click();
    await page.locator('.facts dd', { hasText: 'Under 1 year' }).waitFor();
    await page.getByRole('link', { name: 'New set' }).click();
    await page.locator('.entry input:focus').waitFor();
    await typeSet(page, '45', 'n', '96', 'a', '120');
    expect(await pointsIn(page)).toBe('0,0,0,0,,,0,,,,');
  });

  test('a site’s obstetric chart has its scored diastolic pressure, its own choice and its levels', async () => {
    const { page, get } = await openEntry(patientOf(), { ruleSet: 'obstetric' });
    await typeSet(page, '16', '80', '130', '110', 'o');
    expect([await pointsIn(page), await totalIn(page)]).toEqual(['0,0,0,2,1', 'Total 3Yellow']);

    await saveAndOpenChart(page, '3Yellow');
    expect((await get('assessments')).items).toMatchObject([{ score: 3, level: 'yellow', unscored: [] }]);
    const bandsOf = (title) => chartOf(page, title).locator('g:has(rect) text').allTextContents();
    expect([await bandsOf('Total'), await bandsOf('Lochia')]).toEqual([
      ['Green', 'Yellow', 'Red'],
      ['0', '1', 'Red'],
    ]);
    expect(await chartOf(page, 'Diastolic').locator('.reading').textContent()).toBe('110');
    expect(await page.locator('.sets tbody').innerText()).toMatch(/3 Yellow.*110 \(2\)\s+Offensive \(1\)/s);
  });
});
