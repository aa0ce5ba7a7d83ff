import fc from 'fast-check';
import { csvLines } from './csv.js';

test('rows that skip the CSV library come out as the library writes them', () => {
  const text = fc.string({
    unit: fc.constantFrom(...'aå1.,;"\' \t\r\n\u00a0\ufeff=+-@＝＋－＠'),
    maxLength: 3,
  });
  const cell = fc.oneof(text, fc.double(), fc.boolean(), fc.constantFrom(null, undefined), fc.date());
  fc.assert(
    fc.property(fc.array(fc.array(cell, { maxLength: 3 })), (rows) => {
      // With options, even empty ones, every row goes through the library.
      expect(csvLines(rows)).toBe(csvLines(rows, {}));
    }),
    { seed: 1, numRuns: 2000 },
  );
});
