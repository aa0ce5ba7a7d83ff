// How people's names are found. A change to `wordsIn` or `nameTermsOf` needs a migration of the stored terms.
import type { HumanName, Resource } from 'fhir/r4.js';
import { cambio, valuesAt } from '#fhir-mapping';
import { badRequest } from '../../platform/failure.js';
import { unescaped } from './parameters.js';
import type { SearchParameter } from './parameters.js';

/** Å, ä and ö are letters of their own in Swedish. The others here have no accent to drop, so they are respelled. */
const spellings = new Map(
  Object.entries({
    å: 'å',
    ä: 'ä',
    ö: 'ö',
    æ: 'ä',
    ø: 'ö',
    œ: 'oe',
    ß: 'ss',
    ł: 'l',
    đ: 'd',
    ð: 'd',
    þ: 'th',
    ı: 'i',
    ς: 'σ',
  }),
);

function folded(text: string): string {
  return text
    .replace(/\p{Cf}/gu, '')
    .replace(/[´ʻʼ]/g, "'")
    .normalize('NFKC')
    .toLowerCase()
    .replace(
      /\P{ASCII}/gu,
      (letter) => spellings.get(letter) ?? letter.normalize('NFD').replace(/[\u0300-\u036f]/g, ''),
    )
    .normalize('NFC');
}

const longestWord = 100;
const mostWords = 50;
const shortened = (word: string): string =>
  Array.from(word.slice(0, 2 * longestWord))
    .slice(0, longestWord)
    .join('');

/** A name without letters, such as `?` for someone unknown, is one word. */
function wordsIn(text: string): string[] {
  return (folded(text).match(/[\p{L}\p{M}\p{N}]+/gu) ?? [text.trim()]).map(shortened);
}

/** Each word, and each hyphenated name also as one word, so that Annakarin finds Anna-Karin and OBrien O'Brien. */
function nameTermsOf(text: string): string[] {
  const parts = text.trim().split(/\s+/).slice(0, mostWords);
  return [...wordsIn(text).slice(0, mostWords), ...parts.map((part) => shortened(wordsIn(part).join('')))];
}

const middleName = cambio('HumanNameMiddleName');

/** A Swedish middle name is a second surname. */
const familyNames = ({ family, extension = [] }: HumanName): unknown[] => [
  family,
  ...extension.map(({ url, valueString }) => url === middleName && valueString),
];
const givenNames = ({ given = [] }: HumanName): unknown[] => given;

function personName<T extends Resource>(textsOf: (name: HumanName) => unknown[]): SearchParameter<T> {
  return {
    type: 'string',
    isKey: () => true,
    valuesOf(resource) {
      const texts = valuesAt<HumanName>(resource, 'name').flatMap(textsOf);
      return [...new Set(texts.filter((text) => typeof text === 'string').flatMap(nameTermsOf))];
    },
    partsOf(text) {
      const words = wordsIn(unescaped(text));
      if (words.length > mostWords) throw badRequest(`A name to search for may have ${mostWords} words.`);
      // The search starts from the first, and the longest is likely to match the fewest.
      return [...new Set(words)].sort((a, b) => b.length - a.length);
    },
    matching: (word) => [{ value: word, isPrefix: true }],
  };
}

export function nameParameters<T extends Resource>(): Record<
  'family' | 'given' | 'name',
  SearchParameter<T>
> {
  return {
    family: personName(familyNames),
    given: personName(givenNames),
    name: personName((name) => [...familyNames(name), ...givenNames(name), name.text]),
  };
}
