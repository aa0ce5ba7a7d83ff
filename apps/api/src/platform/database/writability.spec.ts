import { countStandbys } from './writability.js';

test.each([
  ['', ['a'], 0, 0],
  ['standby1', ['pg_receivewal'], 1, 0],
  ['a, B', ['b'], 1, 1],
  ['*', ['walreceiver'], 1, 1],
  ['2 (a, b)', ['a', 'c'], 2, 1],
  ['ANY 2 ("site-a", "b, ""c""")', ['site-a', 'b, "c"'], 2, 2],
  ['first 1(a)', ['first'], 1, 0],
])('the standby names "%s" with %j connected want %i and have %i', (setting, connected, wanted, present) => {
  expect(countStandbys(setting, connected)).toEqual({ wanted, present });
});
