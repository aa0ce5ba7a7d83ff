import fc from 'fast-check';
import { readIdentifier } from '#fhir-mapping';
import { testNumbers } from '../../../test/support/fhir.js';

test.each([
  ['personnummer', '19121212-1212', '191212121212'],
  ['personnummer', '121212+1212', '191212121212'],
  ['personnummer', '121212-1212', '201212121212'],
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
