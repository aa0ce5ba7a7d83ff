/** One SMS holds this many characters of the GSM 7-bit alphabet. A single other character lowers it to 70. */
export const smsLength = 160;

/** The printable characters of 3GPP TS 23.038. Those of its extension table take two places each. */
const basic = /[A-Za-z0-9 !"#$%&'()*+,\-./:;<=>?@_£¥¤§¡¿èéùìòàÇØøÅåÆæßÉÄÖÑÜäöñüΔΦΓΛΩΠΨΣΘΞ]/;
const other = new RegExp(`(?!${basic.source})[^]`, 'gu');
const extension = /[\^{}\\[\]~|€]/;

const lookalikes: [RegExp, string][] = [
  [/[\p{Pd}~−]/u, '-'],
  [/[‘’`]/, "'"],
  [/[“”]/, '"'],
  [/[[{]/, '('],
  [/[\]}]/, ')'],
  [/[\\|]/, '/'],
];

export function fitsOneSms(text: string): boolean {
  let places = 0;
  for (const character of text) {
    if (basic.test(character)) places += 1;
    else if (extension.test(character)) places += 2;
    else return false;
  }
  return places <= smsLength;
}

/** Gives one line in which each character takes one place in an SMS. What has no likeness becomes `?`. */
export function toGsm(text: string): string {
  const line = text
    .normalize('NFKC')
    .replace(/[\p{Cf}\p{M}]/gu, '')
    .replace(/[\s\p{Cc}]+/gu, ' ');
  return line.trim().replace(other, nearestCharacter);
}

function nearestCharacter(character: string): string {
  const withoutAccent = character.normalize('NFD').charAt(0);
  if (basic.test(withoutAccent)) return withoutAccent;
  return lookalikes.find(([pattern]) => pattern.test(character))?.[1] ?? '?';
}
