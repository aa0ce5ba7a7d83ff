import fc from 'fast-check';
import { languages, urgencies } from '#scoring';
import { placeLabel } from '../directory/place-label.js';
import { textOf } from './alert-text.js';

const facts = {
  cause: 'alarm',
  urgency: 'high',
  score: 9,
  ward: 'Avd 7',
  bed: '4:2',
  reasons: ['high-risk'],
};
const textAt = (given, language) =>
  textOf({ ...given, place: placeLabel(given, language, 'sms') || null }, language);

test.each([
  [{}, 'sv', 'LARM, hög risk: Avd 7, plats 4:2. NEWS2 9.'],
  [{ cause: 'unanswered', bed: 'Room 3' }, 'en', 'UNANSWERED ALERT, high risk: Avd 7, Room 3. NEWS2 9.'],
  [
    { urgency: 'medium', score: 2, isPartial: true, reasons: ['unobtainable', 'concern'] },
    'en',
    'ALERT, medium risk: Avd 7, bed 4:2. NEWS2 at least 2. Concern raised. Value unobtainable.',
  ],
  [
    { urgency: 'low', score: null, ward: null, bed: null, reasons: ['concern'] },
    'sv',
    'LARM: avdelning saknas. Oro för patienten.',
  ],
  [
    { score: 3, reasons: ['red-score', 'worsened', 'unresponsive'] },
    'en',
    'ALERT, high risk: Avd 7, bed 4:2. NEWS2 3. Responds only to pain, or not at all. Red value worse. Single 3.',
  ],
  [
    { cause: 'move', acknowledged: true, room: '3', bed: '1' },
    'sv',
    'LARM, NY PLATS, hög risk: Avd 7, rum 3, plats 1. NEWS2 9. Redan kvitterat.',
  ],
  [{ cause: 'overdue' }, 'sv', 'KONTROLL FÖRSENAD, hög risk: Avd 7, plats 4:2. Senaste NEWS2 9.'],
  [{ cause: 'acknowledgement' }, 'en', 'ANSWERED: Avd 7, bed 4:2. The alert has been acknowledged.'],
  [{ cause: 'discharge' }, 'sv', 'AVSLUTAT: Avd 7, plats 4:2. Patienten är utskriven.'],
  [
    { ward: 'Gällivare–Jiellevárri\n[A] 😀' },
    'en',
    'ALERT, high risk: Gällivare-Jiellevarri (A) ?, bed 4:2. NEWS2 9.',
  ],
])('a text says what, how urgent and where, first: %j', (changes, language, expected) => {
  expect(textAt({ ...facts, ...changes }, language)).toBe(expected);
});

const anyName = fc.oneof(
  fc.constant(null),
  ...['binary', 'grapheme', 'grapheme-ascii'].map((unit) => fc.string({ unit, maxLength: 300, size: 'max' })),
);
const anyFacts = (fields) =>
  fc.record({
    cause: fc.constantFrom('alarm', 'unanswered', 'move', 'correction', 'overdue', 'closure', 'death'),
    urgency: fc.constantFrom(...urgencies),
    score: fc.option(fc.nat(20)),
    isPartial: fc.boolean(),
    acknowledged: fc.boolean(),
    reasons: fc.subarray(['high-risk', 'unresponsive', 'worsened', 'red-score', 'concern', 'unobtainable']),
    ward: anyName,
    ...fields,
  });
const holdsFor = (fields, check) =>
  fc.assert(
    fc.property(anyFacts(fields), fc.constantFrom(...languages), (given, language) => {
      check(textAt(given, language), given, language);
    }),
    { seed: 11, numRuns: 400 },
  );

test('a text fits one SMS in the GSM alphabet with the whole label, whatever the places are called', () => {
  holdsFor({ site: anyName, room: anyName, bed: anyName, mark: fc.nat(999) }, (text, given, language) => {
    expect(text).toMatch(/^[ -Z_a-z£¥èéùìòÇØøÅåΔΦΓΛΩΠΨΣΘΞÆæßÉ¤¡ÄÖÑÜ§¿äöñüà]{1,160}$/);
    expect(text).toContain(placeLabel(given, language, 'sms'));
  });
});

test('a text keeps the whole of a bed’s name of up to 100 characters', () => {
  const bed = fc.string({ unit: fc.constantFrom(...'Sö4:-'), minLength: 1, maxLength: 100, size: 'max' });
  holdsFor({ bed }, (text, given) => expect(text).toContain(given.bed));
});
