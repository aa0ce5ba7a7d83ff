// How a place is named, on every screen and in every message. It is pure.
import type { Language } from '#scoring';
import { toGsm } from '../platform/gsm-alphabet.js';

export interface PlaceName {
  /** The building or the care unit, where another ward has the same name. */
  site?: string;
  ward: string | null;
  room: string | null;
  bed: string | null;
  /** A number from 1, where the names alone do not tell the place from another. */
  mark?: number;
  /** The patient is on another ward's board too, where the label must not pass for one of that ward's beds. */
  isLodged?: true;
}

/** `inWard` leaves the ward out. `sms` has only the characters of an SMS, and cuts long names. */
export type LabelForm = 'full' | 'inWard' | 'sms';

const words: Record<Language, { room: string; bed: string }> = {
  en: { room: 'room', bed: 'bed' },
  sv: { room: 'rum', bed: 'plats' },
};

/** This leaves room in one SMS for a mark and the longest heading. */
const longestInSms = 115;
/** A longer name of a site, ward or room would crowd the score out. */
const longestPart = 50;
const shortestPart = 4;

interface Part {
  /** The word for a room or a bed, with a space after it. */
  word: string;
  text: string;
}

/** For example "Avd 3, room 2, bed 1". Empty for a place of which nothing is known. */
export function placeLabel(name: PlaceName, language: Language, form: LabelForm = 'full'): string {
  const part = (given: string | null | undefined, word?: string): Part[] => {
    // The sign is kept for the mark, so that no name can pass for a marked one.
    const tidy = (given ?? '').normalize('NFKC').replaceAll('#', '').replace(/\s+/g, ' ').trim();
    const text = form === 'sms' ? toGsm(tidy) : tidy;
    // "4:2" needs the word for a bed in front of it, and "Säng 2" does not.
    return text ? [{ text, word: word && !/^\p{L}{3}/u.test(tidy) ? `${word} ` : '' }] : [];
  };
  const parts = [
    ...(form === 'inWard' && !name.isLodged ? [] : [...part(name.site), ...part(name.ward)]),
    ...(namesItsRoom(name) ? [] : part(name.room, words[language].room)),
    ...part(name.bed, words[language].bed),
  ];
  const label = joined(form === 'sms' ? shortened(parts) : parts);
  return name.mark ? `${label} #${name.mark}`.trim() : label;
}

const joined = (parts: Part[]): string => parts.map(({ word, text }) => word + text).join(', ');

/** The last part, which is usually the bed, is the last to be cut. */
function shortened(parts: Part[]): Part[] {
  const cutTo = (length: number): Part[] =>
    parts.map((part) => (part === parts.at(-1) ? part : { ...part, text: cut(part.text, length) }));
  let length = longestPart;
  while (length > shortestPart && joined(cutTo(length)).length > longestInSms) length--;
  const short = cutTo(length);
  const excess = joined(short).length - longestInSms;
  return short.map((part) =>
    part === parts.at(-1) ? { ...part, text: cut(part.text, part.text.length - excess) } : part,
  );
}

/** The bed "3:1" says that it is in "Sal 3". */
function namesItsRoom({ room, bed }: PlaceName): boolean {
  const number = /^(?:(?:sal|rum|room|bay) )?(\w+)$/i.exec(room ?? '')?.[1];
  return number !== undefined && /^(\w+)[:.-]\w/.exec(bed ?? '')?.[1] === number;
}

/** Takes out the middle, because the number that tells two places apart is often at the end. */
function cut(name: string, length: number): string {
  if (name.length <= length) return name;
  const kept = length - '..'.length;
  return `${name.slice(0, Math.ceil(kept / 2))}..${name.slice(-Math.floor(kept / 2))}`;
}
