import { qualityOf } from './quality.js';

const zone = 'Europe/Stockholm';
const counts = (time, due, onTime) => ({ at: Date.parse(time), sets: due, complete: due, due, onTime });
const answered = (openedAt, minutes) => ({
  openedAt,
  level: 1,
  steps: [
    { kind: 'opened', at: openedAt },
    { kind: 'acknowledged', at: new Date(Date.parse(openedAt) + minutes * 60_000).toISOString() },
  ],
});
const busy = (parts) => parts.filter(({ due, acknowledgements }) => due + acknowledgements.count > 0);

test('weeks and hours go by the site’s clock, also on the night that it is put back', () => {
  const { byWeek, byHour, onTimeShare } = qualityOf(
    [counts('2026-10-25T00:15Z', 2, 2), counts('2026-10-25T01:15Z', 2, 1), counts('2026-10-25T23:00Z', 3, 3)],
    [answered('2026-11-09T06:10:00Z', 4), answered('2026-11-10T06:50:00Z', 12)],
    ['2026-11-11T22:59:00.000Z', '2027-01-01T00:00:00.000Z'],
    new Date('2026-10-01'),
    new Date('2026-12-01'),
    zone,
  );
  expect(onTimeShare).toBe(0.75);
  expect(byWeek).toMatchObject([
    { week: 43, start: '2026-10-19', due: 4, onTime: 3 },
    { week: 44, start: '2026-10-26', due: 3, onTime: 3 },
    { week: 45, due: 0, acknowledgements: { medianMinutes: null } },
    { week: 46, due: 1, onTime: 0, acknowledgements: { count: 2, medianMinutes: 4, longestMinutes: 12 } },
  ]);
  expect([byHour.length, busy(byHour)]).toMatchObject([
    24,
    [
      { hour: 0, due: 3 },
      { hour: 2, due: 4 },
      { hour: 7, acknowledgements: { count: 2 } },
      { hour: 23, due: 1 },
    ],
  ]);
});

test('a week keeps its ISO number over the new year, and a set that fell due before the period counts in its first', () => {
  const over = (...all) =>
    qualityOf(all, [], [], new Date('2027-01-01'), new Date('2027-02-01'), zone).byWeek;
  expect(over(counts('2026-12-20T12:00Z', 1, 0), counts('2027-01-04T12:00Z', 1, 1))).toMatchObject([
    { week: 53, start: '2026-12-28', due: 1 },
    { week: 1, start: '2027-01-04', due: 1 },
  ]);
  expect(over()).toEqual([]);
});
