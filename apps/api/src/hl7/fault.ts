import { Failure } from '../platform/failure.js';

/** HL7's table 0357. */
export const errorConditions = {
  100: 'Segment sequence error',
  101: 'Required field missing',
  102: 'Data type error',
  103: 'Table value not found',
  200: 'Unsupported message type',
  201: 'Unsupported event code',
  202: 'Unsupported processing id',
  203: 'Unsupported version id',
  204: 'Unknown key identifier',
  205: 'Duplicate key identifier',
  207: 'Application internal error',
} as const;
export type ErrorCondition = keyof typeof errorConditions;

/** Where in a message something is. `sequence` counts the segments of that name, from 1. */
export interface Place {
  segment: string;
  sequence?: number;
  field?: number;
}

/** Why a message was not taken: `AE` for a fault in it, `AR` for what cannot be taken now or at all. */
export class Refusal extends Failure {
  constructor(
    readonly acknowledgement: 'AE' | 'AR',
    readonly reason: string,
    readonly place?: Place,
    readonly condition: ErrorCondition = 207,
  ) {
    super(422, reason);
  }
}

/** An `AE`, to be thrown. The place is like `'PV1-3'`, or a segment's `at(3)`. */
export function messageFault(message: string, place?: Place | string, code: ErrorCondition = 102): Refusal {
  return new Refusal('AE', message, placeOf(place), code);
}

/** An `AR`, to be thrown. */
export function rejection(message: string, place?: string, code?: ErrorCondition): Refusal {
  return new Refusal('AR', message, placeOf(place), code);
}

function placeOf(place?: Place | string): Place | undefined {
  if (typeof place !== 'string') return place;
  const [segment = '', field] = place.split('-');
  return { segment, field: field ? Number(field) : undefined };
}
