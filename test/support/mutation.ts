import fc from 'fast-check';

const texts = [
  '',
  ' ',
  '\0',
  'a\0b',
  '\ud800',
  '\udc00x',
  '\n',
  '\u2028',
  '\x1f',
  '__proto__',
  'constructor',
  'toString',
  '%',
  '%zz',
  '|',
  ',',
  '\\',
  "'",
  '"',
  '#',
  '#o2',
  '..',
  'Patient/',
  'urn:uuid:1',
  '-1',
  '0',
  '1e999',
  '9'.repeat(40),
  'NaN',
  'x'.repeat(3000),
  '😀'.repeat(300),
  '0000',
  '0001-01-01T00:00:00+14:00',
  '0000-01-01T00:00:00Z',
  '9999-12-31T23:59:60-14:00',
  '+275760-09-13T00:00:00Z',
  '2026-02-30',
  '00000000-0000-0000-0000-000000000000',
  'ffffffff-ffff-7fff-ffff-ffffffffffff',
];

/** As JSON text, since some have no other form. */
const values = [
  ...texts.map((text) => JSON.stringify(text)),
  ...'null true false 0 -0 -1 0.5 1e999 -1e999 1e-999 1e21 2147483648 [] {} [null] [[]] [{}] {"__proto__":{"a":1}} {"toString":1} {"length":1e9} {"resourceType":"Patient"} {"reference":"#"}'.split(
    ' ',
  ),
  '9'.repeat(400),
  `${'['.repeat(50)}${']'.repeat(50)}`,
  `${'{"extension":['.repeat(100)}${']}'.repeat(100)}`,
];

const pick = (list, number) => list[number % list.length];

function placesIn(node) {
  if (typeof node !== 'object' || node === null) return [];
  return Object.keys(node).flatMap((key) => [[node, key], ...placesIn(node[key])]);
}

/** JSON text with one value removed, replaced, repeated, renamed or copied from elsewhere in it. */
export function mutateJson(body, [where, how, what]) {
  const copy = JSON.parse(JSON.stringify(body));
  const places = placesIn(copy);
  if (places.length === 0) return pick(values, what);
  const [holder, key] = pick(places, where);
  const [otherHolder, otherKey] = pick(places, what);
  pick(
    [
      () => (Array.isArray(holder) ? holder.splice(key, 1) : delete holder[key]),
      () => (Array.isArray(holder) ? holder.push(holder[key]) : (holder[key] = [holder[key]])),
      () => (holder[key] = structuredClone(otherHolder[otherKey])),
      () => (holder['@key'] = holder[key]),
      () => (
        (holder[`_${key}`] = { extension: [{ url: 'urn:example:x', valueCode: 'x' }] }),
        delete holder[key]
      ),
      ...Array(5).fill(() => (holder[key] = '@value')),
    ],
    how,
  )();
  return JSON.stringify(copy)
    .replace('"@key"', () => JSON.stringify(pick(texts, what)))
    .replace('"@value"', () => pick(values, what));
}

/** The text with one of its parts replaced, extended or repeated. */
export function mutateText(text, separators, [where, how, what], encode = (part) => part) {
  const parts = text.split(new RegExp(`([${separators}])`));
  const [at, hostile] = [where % parts.length, encode(pick(texts, what))];
  parts[at] = pick([hostile, hostile, parts[at] + hostile, parts[at].repeat(2)], how);
  return parts.join('');
}

/** Percent-encodes every byte, with half a surrogate pair as the bytes that a careless client would send. */
export const percentEncoded = (text) =>
  text.isWellFormed() ? text.replace(/[^%\w-]/gu, encodeURIComponent) : '%ED%A0%80';

/** The same on every run. MUTATION_SEED and MUTATION_ROUNDS search further. */
export function dice(count) {
  const number = fc.noBias(fc.nat(1_000_000));
  const { MUTATION_SEED = 7, MUTATION_ROUNDS = 1 } = process.env;
  return fc.sample(fc.tuple(number, number, number, number), {
    seed: Number(MUTATION_SEED),
    numRuns: count * MUTATION_ROUNDS,
  });
}
