// The units that a monitor may give a value in. One that is not here is never guessed.
import { roundHalfUp } from '#scoring';

type Conversion = (value: number) => number;

const same: Conversion = (value) => value;
const spelled = (spellings: string, convert: Conversion): [string, Conversion][] =>
  spellings.split(' ').map((spelling) => [spelling, convert]);

/** By the catalogue's unit: the MDC codes and the usual spellings, in lower case, that can be turned into it. */
const conversions = new Map<string, Map<string, Conversion>>([
  [
    '/min',
    new Map(
      spelled(
        '264672 264864 264896 264928 /min 1/min bpm rpm {beat}/min {beats}/min {breath}/min {breaths}/min {resp}/min {pulse}/min',
        same,
      ),
    ),
  ],
  ['%', new Map(spelled('262688 %', same))],
  [
    'mm[Hg]',
    new Map([
      ...spelled('266016 mm[hg] mmhg', same),
      ...spelled('265987 kpa', (kPa) => Math.round(kPa * 7.50062)),
    ]),
  ],
  [
    'Cel',
    new Map([
      ...spelled('268192 cel °c degc', same),
      ...spelled('266560 [degf] °f degf', (fahrenheit) => roundHalfUp(((fahrenheit - 32) * 5) / 9, 2)),
    ]),
  ],
  ['L/min', new Map(spelled('265216 l/min', same))],
]);

/** Philips writes an MDC code as its partition and its place there in hexadecimal: 0002-4182 is 147842. */
export function mdcCodeIn(text: string): string {
  const [, partition, place] = /^(\d{4})-([\da-f]{4})$/i.exec(text) ?? [];
  return partition && place ? String(Number(partition) * 0x10000 + parseInt(place, 16)) : text;
}

/** Undefined for a unit that cannot be turned into `wanted`. A rate or a saturation has only one, so it may be left out. */
export function converted(value: number, given: string, wanted: string): number | undefined {
  if (given === '' && ['/min', '%'].includes(wanted)) return value;
  return conversions.get(wanted)?.get(mdcCodeIn(given).toLowerCase())?.(value);
}
