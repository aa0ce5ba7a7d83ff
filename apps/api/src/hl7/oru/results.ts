// Reads the values in an ORU^R01. It is pure.
import { catalogueEntries, normalizeCode } from '#scoring';
import type { MeasuredValue } from '#scoring';
import { messageFault, timeOf } from '../message.js';
import type { Hl7Message, Segment } from '../message.js';
import { converted, mdcCodeIn } from './units.js';

export interface Result {
  type: string;
  value: MeasuredValue;
  measuredAt: Date;
  device?: string;
  isFinal: boolean;
  /** The HSA-id in OBX-16. */
  observer: string;
}

/** No two of the MDC, LOINC and SNOMED CT codes are spelled alike, so the coding system need not be asked. */
const typesByCode = new Map(
  [...catalogueEntries].flatMap(([type, { mdc = [], observation, component }]) => {
    const { loinc, snomed } = component ?? observation ?? {};
    return [...mdc, loinc, snomed, observation?.otherLoinc].flatMap((code) =>
      code ? [[String(code), type] as const] : [],
    );
  }),
);

/** What monitors send when they have nothing to say. */
const placeholders = new Set([-999, -99.9, -100, 8388607]);
/** OBX-11: cannot be obtained, deleted, wrong, not asked for, and pending. */
const voidStatuses = new Set(['X', 'D', 'W', 'N', 'I']);
/** OBX-8, as IHE PCD uses it: demo data, test data, invalid, and not available. */
const voidFlags = new Set(['DEMO', 'TEST', 'INV', 'NAV']);

export function resultsIn(message: Hl7Message, zone: string): Result[] {
  // A message for training or debugging is about no real patient.
  if (['T', 'D'].includes(message.processingId)) return [];
  const results: Result[] = [];
  let request: Segment | undefined;
  let earlier: Segment[] = [];
  for (const segment of message.segments) {
    if (segment.name === 'OBR') [request, earlier] = [segment, []];
    if (segment.name !== 'OBX') continue;
    earlier.push(segment);
    const type =
      typesByCode.get(mdcCodeIn(segment.text(3))) ?? typesByCode.get(mdcCodeIn(segment.text(3, 4)));
    const value = type && valueIn(segment, type);
    if (!type || value === undefined) continue;

    const lineage = [segment, ...parentsOf(segment, earlier)];
    const inherited = (field: number): string | undefined =>
      lineage.map((each) => each.text(field)).find(Boolean);
    const time = inherited(14) ?? request?.text(7) ?? '';
    const measuredAt = timeOf(time, zone);
    if (!measuredAt)
      throw messageFault(
        `${type} needs a time in OBX-14 or OBR-7, like 20261024083000+0200.`,
        segment.at(14),
      );
    results.push({
      type,
      value,
      measuredAt,
      device: inherited(18)?.slice(0, 128),
      isFinal: segment.text(11) === 'F',
      observer: inherited(16) ?? '',
    });
  }
  return results;
}

function valueIn(obx: Segment, type: string): MeasuredValue | undefined {
  const text = obx.text(5);
  const isVoid = voidStatuses.has(obx.text(11)) || obx.repeats(8).some((flag) => voidFlags.has(flag.text(1)));
  if (isVoid || text === '' || text === '""') return undefined;
  const { unit, choices } = catalogueEntries.get(type) ?? {};
  if (choices)
    return Object.entries(choices).find(([, { snomed }]) => snomed === text)?.[0] ?? normalizeCode(text);

  if (!/^[+-]?(\d+([.,]\d*)?|[.,]\d+)$/.test(text))
    throw messageFault(`${type} must be a number.`, obx.at(5));
  const value = Number(text.replace(',', '.'));
  if (placeholders.has(value)) return undefined;
  if (!unit) return value;
  const result =
    converted(value, obx.text(6), unit.code) ??
    (obx.text(6, 4) ? converted(value, obx.text(6, 4), unit.code) : undefined);
  if (result === undefined)
    throw messageFault(
      `${type} has a unit that Vaka does not know: “${obx.text(6).slice(0, 40)}”.`,
      obx.at(6),
    );
  return result;
}

/** OBX-4 gives a place in the device's tree: 1.0.1.1 is below 1.0.1, which may also be written 1.0.1.0. Nearest first. */
function parentsOf(obx: Segment, earlier: Segment[]): Segment[] {
  const place = obx.text(4);
  const isAbove = (other: Segment): boolean => {
    const above = other.text(4).replace(/(\.0)+$/, '');
    return other !== obx && above !== '' && place.startsWith(`${above}.`);
  };
  return place.includes('.') ? earlier.filter(isAbove).reverse() : [];
}
