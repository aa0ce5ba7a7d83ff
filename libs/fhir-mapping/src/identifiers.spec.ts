import fc from 'fast-check';
import {
  lifetimeIssues,
  personalIdentifiersFor,
  personOf,
  readIdentifier,
  swedishPatientOf,
  withPlusRestored,
} from '#fhir-mapping';
import { patientOf, testNumbers } from '../../../test/support/fhir.js';

test.each([
  ['personnummer', '19121212-1212', '191212121212'],
  ['personnummer', '121212+1212', '191212121212'],
  ['personnummer', '121212-1212', '201212121212'],
  ['personnummer', '460907 3277', '194609073277'],
  ['personnummer', '121212 1212', '201212121212'],
  ['personnummer', '121212 ＋ 1212', '191212121212'],
  ['personnummer', '19460907+3277', '194609073277'],
  ['personnummer', '1946-09-07-3277', '194609073277'],
  ['reservnummer', '22790814 – aa01', '22790814AA01'],
  ['personnummer', '3505098743', '193505098743'],
  ['samordningsnummer', '195007852386', '195007852386'],
  ['samordningsnummer', '191500722390', '191500722390'],
  ['samordningsnummer', '171160+2399', '191711602399'],
  ['reservnummer', '22790814aa01', '22790814AA01'],
])('the %s %s is %s', (kind, text, value) => {
  expect(readIdentifier(kind, text, 2026)).toEqual({ value });
});

test('the plus begins in the year that a person turns 100', () => {
  expect(
    [2034, 2035].map((year) => readIdentifier('personnummer', '350509-8743', year).value.slice(0, 4)),
  ).toEqual(['1935', '2035']);
  expect(readIdentifier('personnummer', '350509+8743', 2035).value).toBe('193505098743');
});

test.each([
  ['personnummer', '193502308743', /real date/],
  ['personnummer', '195007852386', /samordningsnummer/],
  ['samordningsnummer', '193505098743', /day of 60 to 91/],
  ['personnummer', '1935050987', /real date/],
  ['samordningsnummer', '193505098743', /is a personnummer/],
  ['personnummer', '350509+-8743', /form/],
  ['personnummer', '35-05-09', /form/],
  ['reservnummer', '22790814AA0', /12 letters/],
])('the %s %s is refused', (kind, text, problem) => {
  expect(readIdentifier(kind, text, 2026).problem).toMatch(problem);
});

test('one mistyped digit among the last ten is always noticed', () => {
  const typo = (number, place, step) =>
    number.slice(0, place) + ((Number(number[place]) + step) % 10) + number.slice(place + 1);
  fc.assert(
    fc.property(
      fc.constantFrom(...testNumbers),
      fc.integer({ min: 2, max: 11 }),
      fc.integer({ min: 1, max: 9 }),
      (...mistake) => {
        expect(readIdentifier('personnummer', typo(...mistake), 2026).value).toBeUndefined();
      },
    ),
    { seed: 12 },
  );
});

test('spaces, dashes, invisible marks and full-width digits never change whose number it is', () => {
  const separators = [
    '',
    ' ',
    '  ',
    '\t',
    '\u00a0',
    '\u202f',
    '\u3000',
    '\u200b',
    '\u00ad',
    ' - ',
    ...'-‐‑‒–—−－',
  ];
  const wide = (text) => text.replace(/\d/g, (digit) => String.fromCharCode(0xff10 + Number(digit)));
  fc.assert(
    fc.property(
      fc.constantFrom(...testNumbers),
      fc.constantFrom(0, 2),
      fc.constantFrom(...separators),
      fc.constantFrom('', ' ', '\u200e'),
      fc.boolean(),
      (number, start, separator, margin, isWide) => {
        const text = margin + number.slice(start, 8) + separator + number.slice(8) + margin;
        expect(personalIdentifiersFor(isWide ? wide(text) : text, 2026)).toMatchObject([{ value: number }]);
      },
    ),
    { seed: 13, numRuns: 500 },
  );
});

test('a patient who is admitted by a number with a space gets its birth date', () => {
  expect(swedishPatientOf('460907 3277', 'Test', 'Testsson', 2026).birthDate).toBe('1946-09-07');
});

test('the birth date tells the century of a stored ten-digit number', () => {
  expect(personOf(patientOf('121212-1212', { birthDate: '1912-12-12' }), 2026).identityNumber).toBe(
    '191212121212',
  );
});

test('a space in a query is a plus only for someone who may be alive', () => {
  expect(['121212 1212', '460907 3277'].map((text) => withPlusRestored(text, 2026))).toEqual([
    '121212+1212',
    '460907 3277',
  ]);
});

test('a birth counts from midnight at the site', () => {
  const issuesAt = (now) =>
    lifetimeIssues(patientOf('121212-1212', { birthDate: '2012-12-12' }), 'Patient', now, 2012);
  expect(issuesAt('2012-12-12T00:10:00+01:00')).toEqual([]);
  expect(issuesAt('2012-12-11T23:10:00+01:00').map(({ expression }) => expression)).toEqual([
    'Patient.identifier[0].value',
    'Patient.birthDate',
  ]);
});

test('a ten-digit number that meant another century when the Patient was registered is refused', () => {
  expect(lifetimeIssues(patientOf('121212+1212'), 'Patient', '2012-12-20T12:00:00Z', 2011)).toMatchObject([
    { problem: expect.stringContaining('twelve digits') },
  ]);
});
