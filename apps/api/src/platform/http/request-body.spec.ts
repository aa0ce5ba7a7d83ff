import fc from 'fast-check';
import { RequestBody } from './request-body.js';

function read(content, contentType = 'application/json') {
  try {
    return new RequestBody(Buffer.from(content), contentType).json(1000);
  } catch ({ status, faults }) {
    return `${status} ${faults[0].message}`;
  }
}

const marked = '\ufeff{"name":"Åsa"}';

test.each([
  ['UTF-8', Buffer.from(marked)],
  ['UTF-16LE', Buffer.from(marked, 'utf16le')],
  ['UTF-16BE', Buffer.from(marked, 'utf16le').swap16()],
])('a byte-order mark says that a body is %s', (_, bytes) => {
  expect(read(bytes, 'application/json; charset=utf-8')).toEqual({ name: 'Åsa' });
});

test.each([
  ['{"type":"HR","value":140,"value":70}', /Duplicate key 'value'/],
  ['{"a":[{"b":1}],"\\u0061":[]}', /Duplicate key 'a'/],
  ['```json\n{}\n```', /code fence/],
  ['// pulse\n{}', /no comments/],
  ['{"url":"http://a",}', /No comma may follow/],
  ['{“value”:1}', /straight double quotes/],
  ['{"value":NaN}', /NaN and Infinity/],
  ['{"value":37,5}', /takes a point/],
  [Buffer.from('{}', 'utf16le'), /UTF-16 without/],
  [Buffer.from('{"name":"Åsa"}', 'latin1'), /not valid UTF-8/],
  [Buffer.from([0xff, 0xfe, 0x7b]), /not valid UTF-16LE/],
])('a refusal names its cause (%#)', (content, cause) => {
  expect(read(content)).toMatch(/^400 /);
  expect(read(content)).toMatch(cause);
});

test('a field that comes twice with one value is clear enough', () => {
  expect(read('{"value":70,"value":70}')).toEqual({ value: 70 });
});

test('colons and quotes in a text are never taken for fields', () => {
  const text = fc.string({ unit: fc.constantFrom(...':"\\,{a') });
  fc.assert(
    fc.property(fc.dictionary(text, fc.array(text)), (value) => {
      expect(read(JSON.stringify(value))).toEqual(value);
    }),
    { seed: 1 },
  );
});
