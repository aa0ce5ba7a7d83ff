import fc from 'fast-check';
import { languages } from '#scoring';
import { placeLabel } from './place-label.js';
import { placeNamesOf } from './place-names.js';

test.each([
  ['3', '1', 'rum 3, plats 1', 'room 3, bed 1'],
  ['Sal 3', 'A', 'Sal 3, plats A', 'Sal 3, bed A'],
  ['3', 'Säng 2', 'rum 3, Säng 2', 'room 3, Säng 2'],
  ['Sal 3', '3:1', 'plats 3:1', 'bed 3:1'],
  ['Sal 4', '3:1', 'Sal 4, plats 3:1', 'Sal 4, bed 3:1'],
  ['Lgh 12', null, 'Lgh 12', 'Lgh 12'],
])('the room %s and the bed %s read naturally', (room, bed, sv, en) => {
  const name = { ward: 'Avd 3', room, bed };
  expect([placeLabel(name, 'sv', 'inWard'), placeLabel(name, 'en')]).toEqual([sv, `Avd 3, ${en}`]);
});

/** Each place is `[name, ...parts]`, and a ward also has its care unit after the name. */
function directoryOf(wards) {
  const entries = [];
  const add = (name, kind, parentId, careUnit = null) => {
    const id = String(entries.length).padStart(4, '0');
    entries.push({ id, name, kind, mayBeWard: kind === 'ward', parentId, careUnit });
    return id;
  };
  for (const [name, careUnit, rooms] of wards) {
    const wardId = add(name, 'ward', null, careUnit);
    for (const [room, beds] of rooms) {
      const parentId = room === null ? wardId : add(room, 'room', wardId);
      for (const bed of beds) add(bed, 'other', parentId);
    }
  }
  return entries;
}

function bedLabelsOf(wards) {
  const directory = directoryOf(wards);
  const names = placeNamesOf(directory);
  return directory.filter(({ kind }) => kind === 'other').map(({ id }) => placeLabel(names.get(id), 'en'));
}

test('a name gets its care unit or a mark only where it needs one', () => {
  expect(
    bedLabelsOf([
      ['Avd 1', 'Solgården', [['1', ['1']]]],
      ['avd 1', 'Ekbacken', [['1', ['1']]]],
      ['Avd 2', 'Ekbacken', [['1', ['1', '2', '1']]]],
    ]),
  ).toEqual([
    'Solgården, Avd 1, room 1, bed 1',
    'Ekbacken, avd 1, room 1, bed 1',
    'Avd 2, room 1, bed 1 #1',
    'Avd 2, room 1, bed 2',
    'Avd 2, room 1, bed 1 #2',
  ]);
});

test('two places of one care provider never read the same, on a screen or in an SMS', () => {
  const long = (middle) => `${'Östra '.repeat(12)}${middle}${' flygeln'.repeat(9)}`;
  const name = fc.constantFrom(
    ...[
      '1',
      '3',
      '3:1',
      'A',
      'a',
      'á',
      'Sal 3',
      'rum 3',
      'plats 1',
      'bed 1',
      'room 3, bed 1',
      '1 #1',
      '1 ＃2',
    ],
    ...['Avd 3', 'Avd  3', 'Avd 3, Sal 3', '東', '西', '', long('A'), long('B')],
  );
  const some = (each) => fc.array(each, { minLength: 1, maxLength: 4 });
  const wards = some(fc.tuple(name, name, some(fc.tuple(fc.option(name, { freq: 3 }), some(name)))));
  fc.assert(
    fc.property(wards, fc.constantFrom(...languages), (given, language) => {
      const names = [...placeNamesOf(directoryOf(given)).values()];
      for (const form of ['full', 'sms']) {
        const labels = names.map((each) => placeLabel(each, language, form).toLowerCase());
        expect(labels.filter((label, index) => labels.indexOf(label) < index)).toEqual([]);
      }
    }),
    { seed: 11, numRuns: 200 },
  );
});
