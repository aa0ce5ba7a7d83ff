import { button, describeInBrowser, expectAccessible, typeSet, visitAs } from './support/browser.js';
import { minutesAgo, patientOf, testNumbers, wardOf } from './support/fhir.js';
import { connectMllp, hl7PortOf, hl7Settings, hl7Time, messageOf, segment } from './support/hl7.js';
import { startSite } from './support/site.js';
import { admit, assess } from './support/wards.js';

describeInBrowser('a monitor’s readings in the portal', () => {
  let site, nurse, ward, bed, mllp;
  beforeAll(async () => {
    site = await startSite(hl7Settings([{}]));
    const provider = site.newProvider();
    ({ nurse } = provider);
    ({ ward, bed } = await wardOf(provider));
    mllp = await connectMllp(await hl7PortOf(site.server));
  });

  /** A patient whose monitor said, two and a half minutes ago, RR 30, SpO₂ 85 and pulse 96. */
  async function monitored(number) {
    const patient = await admit(nurse, bed, patientOf(number));
    await assess(nurse, patient, {}, { measuredAt: minutesAgo(10) });
    const results = [
      [151562, 30, 264928],
      [150456, 85, 262688],
      [149530, 96, 264864],
    ].map(([code, value, unit]) =>
      segment('OBX', { 2: 'NM', 3: code, 5: value, 6: unit, 11: 'R', 18: 'Monitor <7>' }),
    );
    const heading = [segment('PID', { 3: number }), segment('OBR', { 7: hl7Time(Date.now() - 150_000) })];
    expect((await mllp.send(messageOf('ORU^R01', [...heading, ...results]))).code).toBe('AA');
    return patient;
  }
  const setsOf = async ({ id }) => (await nurse.get(`/api/v1/patients/${id}/assessments`)).body.items;
  const valuesIn = (page) =>
    page.locator('.measures input[inputmode]').evaluateAll((inputs) => inputs.map(({ value }) => value));

  test('a reading enters the form only when it is taken, and the set names the device of each unchanged value', async () => {
    const patient = await monitored(testNumbers[0]);
    const page = await visitAs(site, nurse);
    await page.getByText('A monitor shows a red value that nobody has confirmed. A set is due now').waitFor();
    await page.getByRole('link', { name: 'New set' }).click();
    await page.getByText(/85 Monitor <7>, 3\smin ago/).waitFor();
    expect(await valuesIn(page)).toEqual(['', '', '', '', '']);
    await expectAccessible(page);

    await typeSet(page, '18');
    await button(page, 'Use these values').click();
    expect(await valuesIn(page)).toEqual(['18', '85', '', '96', '']);
    await typeSet(page, 'n', '120', '', 'a', '37');
    await page.getByRole('textbox', { name: /saturation/i }).fill('95');
    await button(page, 'Save').click();
    await page.getByRole('heading', { name: 'Saved' }).waitFor();
    const [{ devices, score }] = await setsOf(patient);
    expect([devices, score]).toEqual([{ HR: 'Monitor <7>' }, 2]);

    await page.getByRole('link', { name: 'Chart' }).click();
    await page.getByRole('cell', { name: /from Monitor <7>/ }).waitFor();
    await page.getByText('A monitor shows').waitFor({ state: 'detached' });
  });

  test('a reading that is too far from the set’s time is saved as the nurse’s own, once she has been told', async () => {
    const patient = await monitored(testNumbers[1]);
    const page = await visitAs(site, nurse, `#/wards/${ward.id}/patients/${patient.id}/entry`);
    await button(page, 'Use these values').click();
    await typeSet(page, 'n', '120', '', 'a', '37');
    await page.getByLabel('min ago').fill('180');
    await button(page, 'Save').click();
    await page.getByText(/Check these values/).waitFor();
    expect(await setsOf(patient)).toHaveLength(1);

    await button(page, 'Save').click();
    await page.getByRole('heading', { name: 'Saved' }).waitFor();
    const [, { devices, score }] = await setsOf(patient);
    expect([devices, score]).toEqual([undefined, 7]);
  });
});
