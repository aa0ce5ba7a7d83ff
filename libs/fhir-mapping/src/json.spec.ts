import fc from 'fast-check';
import { parse, stringify } from 'lossless-json';
import { parseJson, stringifyJson } from '#fhir-mapping';

const space = fc.constantFrom('', '', ' ', '\n\t');
const number = fc.oneof(
  fc.stringMatching(/^-?(0|[1-9]\d{0,18})(\.\d{1,20})?([eE][+-]?\d{1,3})?$/),
  fc.constantFrom('0', '-0', '37', '37.5', '37.0'),
);
const string = fc
  .string({ unit: fc.constantFrom('"', '\\', ':', '1.0', ',', '}', ']', '\0', 'å'), maxLength: 4 })
  .map((text) => JSON.stringify(text));
const { list, object } = fc.letrec((tie) => ({
  value: fc
    .tuple(
      space,
      fc.oneof({ maxDepth: 3 }, number, string, fc.constantFrom('true', 'null'), tie('list'), tie('object')),
      space,
    )
    .map((parts) => parts.join('')),
  list: fc.array(tie('value'), { maxLength: 3 }).map((values) => `[${values.join(',')}]`),
  object: fc
    .uniqueArray(fc.tuple(string, tie('value')), { maxLength: 3, selector: ([name]) => name })
    .map((fields) => `{${fields.map((field) => field.join(':')).join(',')}}`),
}));
const json = fc.oneof(list, object);
const runs = { seed: 1, numRuns: 2000 };

test('JSON that is read and written again keeps what lossless-json keeps', () => {
  fc.assert(
    fc.property(json, (text) => stringifyJson(parseJson(text)) === stringify(parse(text))),
    runs,
  );
});

test('a parsed value holds plain numbers, whatever their spelling', () => {
  fc.assert(
    fc.property(json, (text) => JSON.stringify(parseJson(text)) === JSON.stringify(JSON.parse(text))),
    runs,
  );
});
