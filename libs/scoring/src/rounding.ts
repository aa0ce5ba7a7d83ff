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

function shiftDecimalPoint(value: number, places: number): number {
  const [digits, exponent] = value.toExponential().split('e');
  return Number(`${digits ?? ''}e${Number(exponent) + places}`);
}
