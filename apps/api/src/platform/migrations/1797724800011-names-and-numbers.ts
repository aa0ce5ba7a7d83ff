// Gives stored people the terms that names are now found by, and files a misread identity number under the right one.
// The rules are written out here, since those of the application may change and this migration must not.
import { createHash } from 'node:crypto';
import type { QueryRunner } from 'typeorm';
import { ForwardOnlyMigration } from './forward-only.js';

interface Name {
  text?: string;
  family?: string;
  given?: (string | null)[];
  extension?: { url: string; valueString?: string }[];
}

interface Person {
  name?: Name[];
  identifier?: { system?: string; value?: string }[];
  birthDate?: string;
}

interface Row {
  id: string;
  type: string;
  terms: string[];
  body: string;
}

export class NamesAndNumbers1797724800011 extends ForwardOnlyMigration {
  protected readonly sql = `
    CREATE TEMPORARY TABLE corrected_number (resource_id uuid NOT NULL, term text COLLATE "C" NOT NULL);
    DECLARE people NO SCROLL CURSOR FOR
      SELECT id, type, terms, body FROM resource WHERE type IN ('Patient', 'Practitioner');
  `;

  override async up(runner: QueryRunner): Promise<void> {
    await super.up(runner);
    for (;;) {
      const rows = (await runner.query('FETCH 500 FROM people')) as Row[];
      if (rows.length === 0) break;
      await runner.query(reindexBatch, [JSON.stringify(rows.map(reindexed))]);
    }
    await runner.query(claimCorrectedNumbers);
  }
}

const reindexBatch = `
  WITH batch AS (
    SELECT * FROM json_to_recordset($1::json)
      AS b (id uuid, terms text[], "oldKeys" text[], "newKeys" text[], corrected text[])
  ), unlisted AS (
    DELETE FROM resource_key k USING batch b WHERE k.resource_id = b.id AND k.key = ANY (b."oldKeys")
  ), listed AS (
    INSERT INTO resource_key (key, care_provider, resource_id, is_claim)
    SELECT unnest(b."newKeys"), r.care_provider, r.id, false FROM batch b JOIN resource r USING (id)
  ), noted AS (
    INSERT INTO corrected_number SELECT id, unnest(corrected) FROM batch
  )
  UPDATE resource r SET terms = b.terms FROM batch b WHERE r.id = b.id`;

// This comes last, when every misread number is free. Of two that want one number, the older Patient gets it.
const claimCorrectedNumbers = `
  CLOSE people;
  INSERT INTO resource_key (key, care_provider, resource_id, is_claim)
  SELECT r.type || '.' || c.term, r.care_provider, r.id, r.type = 'Patient'
  FROM corrected_number c JOIN resource r ON r.id = c.resource_id ORDER BY r.id
  ON CONFLICT DO NOTHING;

  UPDATE corrected_number c SET term = 'duplicate=true' FROM resource r
  WHERE r.id = c.resource_id
    AND NOT EXISTS (SELECT FROM resource_key k WHERE k.resource_id = r.id AND k.key = r.type || '.' || c.term);
  INSERT INTO resource_key (key, care_provider, resource_id, is_claim)
  SELECT DISTINCT 'Patient.' || c.term, r.care_provider, r.id, false
  FROM corrected_number c JOIN resource r ON r.id = c.resource_id WHERE c.term = 'duplicate=true';

  UPDATE resource r SET terms = r.terms || c.terms
  FROM (SELECT resource_id, array_agg(DISTINCT term) AS terms FROM corrected_number GROUP BY resource_id) c
  WHERE r.id = c.resource_id;
  DROP TABLE corrected_number;
`;

function reindexed({ id, type, terms, body }: Row): object {
  const person = JSON.parse(body) as Person;
  const yearMade = new Date(parseInt(id.slice(0, 8) + id.slice(9, 13), 16)).getUTCFullYear();
  const numbers = numberTermsOf(person, yearMade, type);
  const names = nameTermsOf(person);
  const isOutdated = (term: string): boolean =>
    /^(family|given|name)=/.test(term)
      ? !names.includes(term)
      : isNumberTerm(term) && !numbers.includes(term);
  return {
    id,
    terms: [...new Set([...terms.filter((term) => !isOutdated(term)), ...names])],
    oldKeys: terms.filter(isOutdated).map((term) => keyOf(type, term)),
    newKeys: names.filter((term) => !terms.includes(term)).map((term) => keyOf(type, term)),
    corrected: numbers.filter((term) => !terms.includes(term)),
  };
}

function keyOf(type: string, term: string): string {
  const key = `${type}.${term}`;
  return key.length <= 400
    ? key
    : key.slice(0, 400).replace(/\p{Cs}/u, '\ufffd') + createHash('sha256').update(key).digest('base64');
}

const personnummer = 'urn:oid:1.2.752.129.2.1.3.1';
const samordningsnummer = 'urn:oid:1.2.752.129.2.1.3.3';
const numberSystems = new Map<string | undefined, string>([
  [personnummer, personnummer],
  [samordningsnummer, samordningsnummer],
  ['http://electronichealth.se/identifier/personnummer', personnummer],
  ['http://electronichealth.se/identifier/samordningsnummer', samordningsnummer],
]);

const isNumberTerm = (term: string): boolean =>
  term.startsWith('identifier=') && numberSystems.has(term.split('|')[1]);

/** Release 0.1.0 stored these forms only. It took a space for a plus, and did not ask the birth date for the century. */
function numberTermsOf({ identifier = [], birthDate }: Person, yearMade: number, type: string): string[] {
  const terms = identifier.flatMap(({ system, value = '' }) => {
    const oid = numberSystems.get(system);
    const [, century, shortYear, monthAndDay = '', separator, serial = ''] =
      /^(\d\d)?(\d\d)(\d{4})([-+ ]?)(\d{4})$/.exec(value.trim()) ?? [];
    if (!oid || !shortYear) return [];
    const latest = separator === '+' ? yearMade - 100 : yearMade;
    let year = century ? Number(century + shortYear) : latest - ((latest - Number(shortYear)) % 100);
    if (!century && birthDate && type === 'Patient') {
      const born = Number(birthDate.slice(0, 4));
      const nearest = year + 100 * Math.round((born - year) / 100);
      if (Math.abs(nearest - born) <= 1) year = nearest;
    }
    return [`identifier=${String(year).padStart(4, '0')}${monthAndDay}${serial}|${oid}`];
  });
  return [...new Set(terms)];
}

const middleName = 'https://fhir.cambio.se/StructureDefinition/HumanNameMiddleName';

function nameTermsOf({ name: names = [] }: Person): string[] {
  const family = names.flatMap((name) => [
    name.family,
    ...(name.extension ?? []).map(({ url, valueString }) => url === middleName && valueString),
  ]);
  const given = names.flatMap((name) => name.given ?? []);
  const texts = { family, given, name: [...family, ...given, ...names.map(({ text }) => text)] };
  const terms = Object.entries(texts).flatMap(([parameter, all]) =>
    all.flatMap((text) => (text ? wordsAndJoinedWords(text) : [])).map((word) => `${parameter}=${word}`),
  );
  return [...new Set(terms)];
}

function wordsAndJoinedWords(text: string): string[] {
  const parts = text.trim().split(/\s+/).slice(0, 50);
  return [...wordsIn(text).slice(0, 50), ...parts.map((part) => shortened(wordsIn(part).join('')))];
}

const shortened = (word: string): string => Array.from(word.slice(0, 200)).slice(0, 100).join('');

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

function wordsIn(text: string): string[] {
  const folded = text
    .replace(/\p{Cf}/gu, '')
    .replace(/[´ʻʼ]/g, "'")
    .normalize('NFKC')
    .toLowerCase()
    .replace(
      /\P{ASCII}/gu,
      (letter) => spellings.get(letter) ?? letter.normalize('NFD').replace(/[\u0300-\u036f]/g, ''),
    )
    .normalize('NFC');
  // JSON that holds half of a surrogate pair is refused by PostgreSQL.
  return (folded.match(/[\p{L}\p{M}\p{N}]+/gu) ?? [text.trim().replace(/\p{Cs}/gu, '\ufffd')]).map(shortened);
}
