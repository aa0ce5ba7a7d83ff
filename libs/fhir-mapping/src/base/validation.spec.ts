import fc from 'fast-check';
import { baseIssues, copyOf, parseJson, stringifyJson } from '#fhir-mapping';

fc.configureGlobal({ seed: 401, numRuns: 300 });

const observation = {
  resourceType: 'Observation',
  status: 'final',
  code: { coding: [{ system: 'urn:x', code: 'a' }] },
};
const inner = { resourceType: 'Patient', id: 'p' };
const pointing = { subject: { reference: '#p' } };
const narrative = (html) => ({
  text: { status: 'generated', div: `<div xmlns="http://www.w3.org/1999/xhtml">${html}</div>` },
});
const issuesOf = (fields) => baseIssues(copyOf({ ...observation, ...fields }), 'Observation');

test.each([
  [{ colour: 'red' }, 'colour', /not an element/],
  [{ toString: 'x' }, 'toString', /not an element/],
  [{ meta: { project: 'x' } }, 'meta.project', /not an element/],
  [{ status: undefined }, 'status', /required/],
  [{ status: 'done' }, 'status', /one of registered/],
  [{ status: ['final'] }, 'status', /not be an array/],
  [{ code: 'pulse' }, 'code', /JSON object/],
  [{ category: [] }, 'category', /empty array/],
  [{ category: { text: 'x' } }, 'category', /must be an array/],
  [{ note: [null] }, 'note[0]', /JSON object/],
  [{ valueString: null }, 'valueString', /JSON string/],
  [{ valueString: ' ' }, 'valueString', /not blank/],
  [{ valueInteger: 1.5 }, 'valueInteger', /whole number/],
  [{ valueQuantity: { value: '37' } }, 'valueQuantity.value', /JSON number/],
  [{ valueString: 'a', valueBoolean: true }, 'valueBoolean', /takes one type/],
  [{ effectiveDateTime: '2026-02-29' }, 'effectiveDateTime', /real date/],
  [{ effectiveDateTime: '2026-10-24T08:00:00' }, 'effectiveDateTime', /zone/],
  [{ effectiveDateTime: '2026-10-24T24:00:00Z' }, 'effectiveDateTime', /real date/],
  [{ effectivePeriod: { start: '2026-10-24', end: '2026-09' } }, 'effectivePeriod.end', /per-1/],
  [{ _status: {} }, '_status', /ele-1/],
  [{ extension: [{ _url: { id: 'a' }, valueString: 'a' }] }, 'extension[0].url', /required/],
  [{ method: {} }, 'method', /ele-1/],
  [{ extension: [{ url: 'urn:x' }] }, 'extension[0]', /ext-1/],
  [{ modifierExtension: [{ url: 'urn:x', valueBoolean: true }] }, 'modifierExtension', /modifier extension/],
  [{ valueString: 'a', dataAbsentReason: { text: 'x' } }, 'dataAbsentReason', /obs-6/],
  [{ valueString: 'a', component: [{ code: observation.code }] }, 'component', /obs-7/],
  [{ ...pointing, contained: [{ ...inner, contained: [inner] }] }, 'contained[0].contained', /dom-2/],
  [{ contained: [inner] }, 'contained[0]', /dom-3/],
  [{ ...pointing, contained: [{ ...inner, meta: { versionId: '1' } }] }, 'contained[0].meta', /dom-4/],
  [
    { ...pointing, contained: [{ ...inner, meta: { security: [{ code: 'R' }] } }] },
    'contained[0].meta.security',
    /dom-5/,
  ],
  [{ ...pointing, contained: [{ ...inner, gender: 'x' }] }, 'contained[0].gender', /one of male/],
  [narrative('a &reg; b'), 'text.div', /well-formed XHTML \(txt-1\)/],
  [narrative('a & b'), 'text.div', /txt-1/],
  [narrative('a <p>b'), 'text.div', /txt-1/],
  [narrative('<b><i>a</b></i>'), 'text.div', /txt-1/],
  [narrative('a</div><div>b'), 'text.div', /txt-1/],
  [narrative('<p id="a" id="b">a</p>'), 'text.div', /txt-1/],
  [narrative(' <p> </p>'), 'text.div', /txt-2/],
  [narrative('<script>x()</script>'), 'text.div', /txt-1/],
  [narrative('<img src="x" onerror="x()"/>'), 'text.div', /txt-1/],
  [narrative('<a href="java&#115;cript:x()">a</a>'), 'text.div', /txt-1/],
])('%j is one issue, at %s', (fields, element, problem) => {
  expect(issuesOf(fields)).toEqual([
    expect.objectContaining({
      expression: `Observation.${element}`,
      problem: expect.stringMatching(problem),
    }),
  ]);
});

test.each([
  { valueString: 'no-break\u00a0space' },
  { effectiveDateTime: '2024-02-29T23:59:60.123456+14:00' },
  { _valueString: { extension: [{ url: 'urn:x', valueCode: 'unknown' }] } },
  { ...pointing, contained: [inner] },
  narrative('<p class="a">3 &lt; 4 <a href="Patient/1">b</a></p>'),
])('%j is valid', (fields) => {
  expect(issuesOf(fields)).toEqual([]);
});

test('no JSON value in any element makes the validator throw', () => {
  const names = fc.constantFrom(
    'code',
    'contained',
    'component',
    'extension',
    '_status',
    'meta',
    'valueQuantity',
    'performer',
  );
  fc.assert(fc.property(names, fc.jsonValue(), (name, value) => Array.isArray(issuesOf({ [name]: value }))));
});

test('a number reads back as it was written, whatever stands around it', () => {
  const number = fc.stringMatching(/^-?(0|[1-9]\d{0,18})(\.\d{1,20})?([eE][+-]?\d)?$/);
  const text = fc
    .string({ unit: fc.constantFrom('"', '\\', ':', '1.0', ',', '}', 'u0000') })
    .map((each) => JSON.stringify(each));
  fc.assert(
    fc.property(number, text, number, (first, string, second) => {
      const json = `{"a":${first},"b":${string},"c":[{"d":${second}},${first}]}`;
      expect(stringifyJson({ ...copyOf(parseJson(json)) })).toBe(json);
    }),
  );
});

test('a changed number loses its old spelling', () => {
  expect(stringifyJson({ ...parseJson('{"value":37.0}'), value: 38 })).toBe('{"value":38}');
});
