import fc from 'fast-check';
import { effectiveOf, measurementsOf, observationNeeds, personOf } from '#fhir-mapping';
import { builtInRuleSets } from '#scoring';

const loinc = (code) => ({ coding: [{ system: 'http://loinc.org', code }] });
const sct = (code) => ({ coding: [{ system: 'http://snomed.info/sct', code }] });
const ucum = (value, code, fields?) => ({
  valueQuantity: { value, system: 'http://unitsofmeasure.org', code, ...fields },
});
const part = (code, content) => ({ code: loinc(code), ...content });
const absent = (code) => ({
  dataAbsentReason: {
    coding: [{ system: 'http://terminology.hl7.org/CodeSystem/data-absent-reason', code }],
  },
});
const vitalSigns = { category: [{ coding: [{ code: 'vital-signs' }] }] };
const sign = (code, ...contents) =>
  Object.assign(
    {
      resourceType: 'Observation',
      status: 'final',
      code: typeof code === 'string' ? loinc(code) : code,
      subject: { reference: 'Patient/1' },
      effectiveInstant: '2026-10-24T08:30:00Z',
    },
    ...contents,
  );
const needsOf = (observation) => observationNeeds(observation, 'Observation', builtInRuleSets);
const valuesOf = (observation) =>
  Object.fromEntries(measurementsOf(observation).map(({ type, value }) => [type, value]));
const saturation = (...component) => sign('59408-5', ucum(95, '%'), { component });

test.each([
  [{ HR: 72 }, sign('8867-4', ucum(72, '{beats}/min'))],
  [{ HR: 72 }, sign('8889-8', ucum(72, 'min-1', { unit: 'bpm' }))],
  [{ HR: 72 }, sign(sct('78564009'), { valueQuantity: { value: 72, unit: 'beats per minute' } })],
  [{ HR: 90 }, sign('8867-4', ucum(1.5, '/s'))],
  [{ RR: 18 }, sign('9279-1', ucum(18, '{Breaths}/min', { unit: 'breaths/minute' }))],
  [{ TEMP: 38 }, sign('8310-5', ucum(100.4, '[degF]', { unit: '°F' }))],
  [{ TEMP: 38.55 }, sign('8331-1', ucum(101.4, '[degF]'))],
  [{ TEMP: 37 }, sign('8310-5', ucum(310.15, 'K'))],
  [{ TEMP: 37.2 }, sign('8333-7', { valueQuantity: { value: 37.2, unit: 'ºC' } })],
  [{ SPO2: 94, OXYGEN: false }, sign('2708-6', ucum(0.94, '1'))],
  [{ SBP: 90 }, sign('8480-6', ucum(90, 'mmHg'))],
  [
    { SBP: 120.01, DBP: 80 },
    sign('55284-4', { component: [part('8462-4', ucum(80, 'mmHg')), part('8459-0', ucum(16, 'kPa'))] }),
  ],
  [
    { SBP: 100 },
    sign('85354-9', { component: [part('8480-6', ucum(100, 'mm[Hg]')), part('8462-4', absent('error'))] }),
  ],
  [{ ACVPU: 'V' }, sign('67775-7', { valueCodeableConcept: loinc('LA17108-4') })],
  [{ PAIN: 4 }, sign('72514-3', ucum(4, '{score}'))],
  [{ SPO2: 95, OXYGEN: true, O2_FLOW: 2 }, saturation(part('3151-8', ucum(2, 'l/min')))],
  [{ SPO2: 95, OXYGEN: true, O2_FLOW: 0.005 }, saturation(part('3151-8', ucum(5, 'mL/min')))],
  [{ SPO2: 95, OXYGEN: false }, saturation(part('3151-8', ucum(0, 'L/min')), part('3150-0', ucum(21, '%')))],
  [{ SPO2: 95, OXYGEN: true }, saturation(part('3151-8', ucum(0, 'L/min')), part('3150-0', ucum(40, '%')))],
  [{ SPO2: 95 }, saturation(part('3151-8', absent('unknown')))],
  [{}, sign('8867-4', absent('not-performed'))],
  [{}, sign('29463-7', vitalSigns, ucum(70, 'kg'))],
  [{}, sign('8478-0', vitalSigns, ucum(80, 'mm[Hg]'))],
  [{}, sign('4548-4', { category: [{ coding: [{ code: 'laboratory' }] }] }, ucum(6, '%'))],
])('a plain Observation meets the needs and reads as %j', (values, observation) => {
  expect([needsOf(observation), valuesOf(observation)]).toEqual([[], values]);
});

const pulse = (...contents) => sign('8867-4', ucum(72, '/min'), ...contents);
const during = (start, end) => ({ effectiveInstant: undefined, effectivePeriod: { start, end } });

test.each([
  ['valueQuantity.unit', /unit that Vaka knows/, sign('8310-5', { valueQuantity: { value: 38 } })],
  ['valueQuantity.code', /\(Cel, \[degF\], K\), not "%"/, sign('8310-5', ucum(38, '%'))],
  ['valueQuantity.unit', /contradicts/, sign('8310-5', ucum(40, '[degF]', { unit: '°C' }))],
  ['valueQuantity.value', /implausible/, sign('8310-5', ucum(38, '[degF]'))],
  ['valueQuantity.value', /implausible/, sign('9279-1', ucum(151, '/min'))],
  ['valueString', /a quantity/, sign('8867-4', { valueString: '72' })],
  ['value', /dataAbsentReason/, sign('8867-4')],
  ['dataAbsentReason', /failed/, sign('8867-4', { dataAbsentReason: { text: 'No pulse' } })],
  ['component', /systolic/, sign('85354-9', { valueString: '120/80' })],
  ['component[0]', /of its own/, saturation(part('8867-4', ucum(150, '/min')))],
  ['component[0]', /of its own/, sign('85353-1', { component: [part('8867-4', ucum(150, '/min'))] })],
  ['component[0].valueQuantity.value', /21–100/, saturation(part('3150-0', ucum(0.4, '%')))],
  ['contained[0]', /of its own/, sign('29463-7', { contained: [pulse()] })],
  ['code', /would not be scored/, sign('0000-0', ucum(150, '/min'))],
  ['code', /would not be scored/, sign('0000-0', vitalSigns, { valueInteger: 150 })],
  ['code', /would not be scored/, sign({ text: 'Puls' }, { valueInteger: 150 })],
  ['code', /would not be scored/, sign('0000-0', { valueCodeableConcept: sct('422768004') })],
  ['code', /names both/, pulse({ code: { coding: [...loinc('8867-4').coding, ...loinc('8331-1').coding] } })],
  ['focus', /not the patient’s own/, pulse({ focus: [{ display: 'Fetus' }] })],
  ['subject', /patient/, pulse({ subject: undefined })],
  ['effectivePeriod', /time of day/, pulse(during('2026-10-24'))],
  ['effectivePeriod', /an hour/, pulse(during('2026-10-23T08:00:00Z', '2026-10-24T08:00:00Z'))],
])('a need is named at %s: %s', (element, problem, observation) => {
  expect(needsOf(JSON.parse(JSON.stringify(observation)))).toMatchObject([
    { expression: `Observation.${element}`, problem: expect.stringMatching(problem) },
  ]);
});

test('a period counts by its end, and a timing by its one event', () => {
  const [start, end] = ['2026-10-24T08:00:00Z', '2026-10-24T08:01:00Z'];
  const forms = [
    during(start, end),
    during(start),
    { effectiveTiming: { event: [end] } },
    { effectiveTiming: { event: [start, end] } },
  ];
  expect(forms.map(effectiveOf)).toEqual([end, start, end, undefined]);
});

test('Fahrenheit rounds to the tenth of a degree that exact arithmetic gives', () => {
  fc.assert(
    fc.property(fc.integer({ min: 7000, max: 11400 }), (hundredths) => {
      const { TEMP } = valuesOf(sign('8310-5', ucum(hundredths / 100, '[degF]')));
      // In tenths of a degree Celsius it is (hundredths - 3200) / 18, and half rounds up.
      expect(Math.floor((Math.round(TEMP * 100) + 5) / 10)).toBe(Math.floor((hundredths - 3200 + 9) / 18));
    }),
    { seed: 1, numRuns: 500 },
  );
});

test('a patient is shown by their official name, and never by a former one', () => {
  const nameOf = (...name) => personOf({ resourceType: 'Patient', name }, 2026).name;
  const former = { use: 'maiden', family: 'Förr' };
  expect([
    nameOf(former, { family: 'Nu' }),
    nameOf({ use: 'nickname', text: 'Lill' }, { use: 'official', family: 'Nu' }),
  ]).toEqual(['Nu', 'Nu']);
});
