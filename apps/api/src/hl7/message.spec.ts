import fc from 'fast-check';
import { HL7Message } from 'hl7v2';
import { acknowledgementsOf } from './acknowledgement.js';
import { Encoding } from './encoding.js';
import { messageFault } from './fault.js';
import { identifiersIn } from './identification.js';
import { framed, FrameReader } from './listener/framing.js';
import { Hl7Message, timeOf } from './message.js';
import { personnummer } from '../../../../test/support/fhir.js';
import { messageOf, segment } from '../../../../test/support/hl7.js';

fc.configureGlobal({ seed: 7, numRuns: 500 });
const parse = (text, charset) => Hl7Message.parse(Buffer.from(text, charset));

describe('framing', () => {
  const bytesOf = (...values) => fc.array(fc.constantFrom(...values), { maxLength: 30 }).map(Buffer.from);
  const content = bytesOf(0x1c, 0x0d, 0x0a, 0, 0x41, 0xc3, 0xff).filter((bytes) => !bytes.includes('\x1c\r'));
  const noise = bytesOf(0x1c, 0x0d, 0x0a, 0, 0x41);

  test('every message arrives whole and in order, however the stream is cut and whatever stands between', () => {
    fc.assert(
      fc.property(fc.array(fc.tuple(noise, content)), fc.array(fc.nat(300)), (pairs, cuts) => {
        const stream = Buffer.concat(pairs.flatMap(([before, message]) => [before, framed(message)]));
        const edges = [0, ...cuts.sort((a, b) => a - b), Infinity];
        const reader = new FrameReader(30);
        const read = edges.slice(1).flatMap((end, index) => reader.read(stream.subarray(edges[index], end)));
        expect(read).toEqual(pairs.map(([, message]) => message));
        expect([reader.isInFrame, reader.hasOverflowed]).toEqual([false, false]);
      }),
    );
  });

  test('a frame that never ends is given up when the next begins', () => {
    expect(new FrameReader(9).read(Buffer.from('\vhalf\vwhole\x1c\r')).map(String)).toEqual(['whole']);
  });

  test('nothing is read from one byte over the limit on', () => {
    const reader = new FrameReader(4);
    expect(reader.read(Buffer.from('\v1234\x1c\r\v12345\x1c\r\v1\x1c\r')).map(String)).toEqual(['1234']);
    expect(reader.hasOverflowed).toBe(true);
  });
});

describe('a message', () => {
  const text = fc.string({ unit: fc.constantFrom(...'|^~\\&#$*!FSX0åÖ'), minLength: 1, maxLength: 8 });
  const delimiters = fc.shuffledSubarray([...'|^~\\&#$*!'], { minLength: 5, maxLength: 5 });

  test('gives any text back, under any delimiters and line endings', () => {
    fc.assert(
      fc.property(delimiters, fc.constantFrom('\r', '\n', '\r\n'), text, text, (marks, newline, a, b) => {
        const encoding = new Encoding(marks.join(''), 'utf8');
        const [field, component, repeat, , subcomponent] = marks;
        const value = encoding.escape(a) + repeat + component + subcomponent + encoding.escape(b);
        const pid = parse(`MSH${marks.join('')}${field}${newline}PID${field}${value}${newline}`).first('PID');
        expect([pid.text(1), pid.repeats(1)[1].text(2, 2), pid.text(9, 9)]).toEqual([a, b, '']);
      }),
    );
  });

  test('has its line breaks read, and an unknown escape left as it is', () => {
    const note = parse(messageOf('ADT^A08', ['NTE|a\\.br\\b|C:\\temp\\F\\'])).first('NTE');
    expect([note.text(1), note.text(2)]).toEqual(['a\nb', 'C:\\temp|']);
  });

  test('is read as the hl7v2 library reads it', () => {
    fc.assert(
      fc.property(fc.array(fc.tuple(text, text), { minLength: 1, maxLength: 3 }), (names) => {
        const theirs = HL7Message.parse(messageOf('ADT^A08', ['PID|1']));
        const field = theirs.getSegment('PID').field(5);
        for (const [index, [family, given]] of names.entries()) {
          const name = index === 0 ? field.repetition() : field.add();
          name.setValue(family, 1, 1).setValue(given, 2);
        }
        const ours = parse(theirs.toHL7String()).first('PID').repeats(5);
        expect(ours.map((name) => [name.text(1), name.text(2)])).toEqual(names);
      }),
    );
  });

  test.each([
    ['8859/1', 'latin1'],
    ['UNICODE UTF-8', 'utf8'],
    ['', 'latin1'],
    ['', 'utf8'],
  ])('keeps å, ä and ö when MSH-18 is "%s" and the bytes are %s', (declared, charset) => {
    const hex = Buffer.from('Ö', charset).toString('hex');
    const message = parse(
      messageOf('ADT^A08', [`PID|Åsa Häggström|\\X${hex}\\st`], { 18: declared }),
      charset,
    );
    expect([1, 2].map((field) => message.first('PID').text(field))).toEqual(['Åsa Häggström', 'Öst']);
  });
});

test.each([
  ['20260115143059.25', '2026-01-15T13:30:59.250Z'],
  ['202607151430', '2026-07-15T12:30:00.000Z'],
  ['20260715143000-0330', '2026-07-15T18:00:00.000Z'],
  ['20260115', '2026-01-14T23:00:00.000Z'],
  ['20260230', undefined],
  ['2026011524', undefined],
  ['202601', undefined],
  ['', undefined],
])('the time %s in Stockholm is %s', (text, expected) => {
  expect(timeOf(text, 'Europe/Stockholm')?.toISOString()).toBe(expected);
});

describe('PID-3', () => {
  const read = (field) =>
    identifiersIn(parse(messageOf('ADT^A08', [segment('PID', { 3: field })])).first('PID'), {
      facility: 'SJH',
    });
  const tolvan = { system: personnummer, value: '191212121212' };
  const record = (value, authority = 'SJH') => ({ system: `urn:vaka:hl7:${authority}`, value });

  test.each([
    ['191212121212^^^&1.2.752.129.2.1.3.1&ISO', [tolvan]],
    ['4711^^^PAS^MR~19121212-1212', [tolvan, record('4711', 'PAS')]],
    ['121212+1212~191212121212', [tolvan]],
    ['1212121212^^^^MR', [record('1212121212')]],
    ['191212121212^^^&1.2.3&ISO', [{ system: 'urn:oid:1.2.3', value: '191212121212' }]],
    ['22790814AA01', [{ system: 'urn:oid:1.2.752.74.9.1', value: '22790814AA01' }]],
    ['MRN123456789', [record('MRN123456789')]],
    ['1^^^^AN~2^^^^PI~3^^^^MR~""', [record('3')]],
  ])('%s is read by its OID, or else by its form', (field, expected) =>
    expect(read(field)).toEqual(expected),
  );

  test.each(['191212121213', '4711^^^1.2.752.129.2.1.3.1'])(
    '%s is a mistyped number, not a record number',
    (field) => {
      expect(() => read(field)).toThrow(
        expect.objectContaining({ reason: expect.stringContaining('check digit') }),
      );
    },
  );
});

describe('acknowledgements', () => {
  const fault = messageFault('No | such ^ ward\r\x1c', 'PV1-3', 204);

  test.each([
    ['', '', ['AA'], ['AE']],
    ['AL', '', ['CA'], ['CE']],
    ['AL', 'NE', ['CA'], ['CE']],
    ['NE', 'AL', ['AA'], ['AE']],
    ['AL', 'AL', ['CA', 'AA'], ['CE']],
    ['ER', 'NE', [], ['CE']],
    ['SU', 'ER', ['CA'], ['AE']],
    ['NE', 'NE', [], []],
  ])('with MSH-15 "%s" and MSH-16 "%s" are %j, or %j for a fault', (accept, application, taken, refused) => {
    const message = parse(messageOf('ADT^A01', [], { 15: accept, 16: application }));
    const codes = (refusal) =>
      acknowledgementsOf(message, refusal).map((each) => parse(each).first('MSA').text(1));
    expect([codes(), codes(fault)]).toEqual([taken, refused]);
  });

  test('name the field and the cause in a way that another parser reads', () => {
    const [bytes] = acknowledgementsOf(parse(messageOf('ADT^A01', [], { 10: 'a\\F\\b' })), fault);
    const answer = HL7Message.parse(bytes.toString());
    const value = (name, field, component) => answer.getSegment(name).field(field).getValue(component);
    expect([value('MSH', 5), value('MSA', 2), value('ERR', 2, 1), value('ERR', 3, 1)]).toEqual([
      'PAS',
      'a|b',
      'PV1',
      '204',
    ]);
    expect(value('ERR', 8).trim()).toBe('No | such ^ ward');
  });
});
