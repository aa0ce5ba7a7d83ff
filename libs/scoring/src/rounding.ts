import type { NumberParameter } from './rule-set.js';

/**
 * Rounds the decimal number that was written, half up. Multiplying would round its binary
 * neighbour instead: 1.005 * 100 is 100.49999999999999.
 */
export function roundHalfUp(value: number, decimals: number): number {
  if (!Number.isFinite(value)) return value;
  // Adding 0 turns -0 into 0.
  if (decimals === 0 || Number.isInteger(value)) return Math.round(value) + 0;

  const scale = 10 ** decimals;
  const scaled = value * scale;
  const isNearHalf = Math.abs(scaled - Math.floor(scaled) - 0.5) < 1e-6;
  return Math.round(isNearHalf ? shiftDecimalPoint(value, decimals) : scaled) / scale + 0;
}

/** Drops the further decimals of the number that was written. Multiplying would not: 1.15 * 100 is 114.99999999999999. */
export function truncate(value: number, decimals: number): number {
  if (!Number.isFinite(value)) return value;
  return Math.trunc(decimals === 0 ? value : shiftDecimalPoint(value, decimals)) / 10 ** decimals + 0;
}

/** The value that is placed in a band. */
export function scoredValueOf({ rounding, precision }: NumberParameter, value: number): number {
  return rounding === 'truncate' ? truncate(value, precision) : roundHalfUp(value, precision);
}

function shiftDecimalPoint(value: number, places: number): number {
  const [digits, exponent] = value.toExponential().split('e');
  return Number(`${digits ?? ''}e${Number(exponent) + places}`);
}
