import type { ValueTransformer } from 'typeorm';

/** The driver gives a bigint as text. Counts and milliseconds stay far below 2^53, so a number holds them exactly. */
export const bigintAsNumber: ValueTransformer = {
  from: (stored: string | null) => (stored === null ? null : Number(stored)),
  to: (value: unknown) => value,
};
