import { clockToleranceSeconds } from '../auth/token-checks.js';
import { harmlessClockSeconds } from '../platform/clock-sync.js';
import { failed, ok, skipped, warning } from './finding.js';
import type { Finding } from './finding.js';
import type { Learned } from './learned.js';

export function* checkClock({ clocks }: Learned): Generator<Finding> {
  if (clocks.length === 0) yield skipped('No other server told its time.');
  for (const { of, aheadMs } of clocks.toSorted((a, b) => a.of.localeCompare(b.of))) {
    const seconds = Math.round(Math.abs(aheadMs) / 1000);
    const direction = aheadMs > 0 ? 'behind' : 'ahead of';
    const fault = `It is ${seconds} s ${direction} the ${of}. Tokens and deadlines depend on it: keep both by NTP.`;
    if (seconds <= harmlessClockSeconds) yield ok(`It agrees with the ${of}.`);
    else yield seconds > clockToleranceSeconds ? failed(fault) : warning(fault);
  }
}
