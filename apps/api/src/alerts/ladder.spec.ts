import fc from 'fast-check';
import { firstStep, nextLookAt, nextStep } from './ladder.js';

fc.configureGlobal({ seed: 11, numRuns: 500 });

const urgency = fc.constantFrom('low-medium', 'medium', 'high');
const rung = fc.record(
  { atOnceFrom: urgency, waitSeconds: fc.integer({ min: 1, max: 900 }) },
  { requiredKeys: [] },
);
const ladders = fc.array(rung, { minLength: 1, maxLength: 5 }).map((rungs) => ({ rungs }));
const about = { escalationId: 'e' };

test('an alert that nobody answers reaches the last rung without skipping one above the first call, and repeats it', () => {
  fc.assert(
    fc.property(ladders, urgency, fc.boolean(), (ladder, urgency, isReached) => {
      let { call } = firstStep(about, { ladder, urgency, acknowledgeWithinMinutes: 15, now: 0 });
      for (let count = 0; count <= ladder.rungs.length; count++) {
        const now = nextLookAt(call, isReached, ladder);
        expect(
          nextStep(call, isReached, { ladder, urgency, acknowledgeWithinMinutes: 15, now: now - 1 }),
        ).toBeUndefined();
        const step = nextStep(call, isReached, { ladder, urgency, acknowledgeWithinMinutes: 15, now });
        expect(step.rungs).toEqual([Math.min(call.rung + 1, ladder.rungs.length - 1)]);
        call = step.call;
      }
    }),
  );
});

test('a patient who gets worse neither falls down the ladder nor pushes the next call away', () => {
  fc.assert(
    fc.property(ladders, urgency, fc.nat(4), (ladder, urgency, climbs) => {
      let { call } = firstStep(about, { ladder, urgency, acknowledgeWithinMinutes: 15, now: 0 });
      for (let count = 0; count < climbs; count++)
        call = nextStep(call, true, {
          ladder,
          urgency,
          acknowledgeWithinMinutes: 15,
          now: call.nextCallAt,
        }).call;
      const raised = firstStep(
        about,
        { ladder, urgency: 'high', acknowledgeWithinMinutes: 15, now: call.nextCallAt - 1 },
        call,
      );
      expect(raised.rungs).toEqual(expect.arrayContaining([0, call.rung]));
      if (raised.call.rung === call.rung) expect(raised.call.nextCallAt).toBe(call.nextCallAt);
    }),
  );
});

test('a rung without a wait of its own waits as long as the escalation may go unanswered', () => {
  expect(
    firstStep(about, { ladder: { rungs: [{}] }, urgency: 'medium', acknowledgeWithinMinutes: 15, now: 0 })
      .call.nextCallAt,
  ).toBe(15 * 60_000);
});

test('a rung that has refused is passed at once, and the last is tried anew after a minute', () => {
  const situation = { ladder: { rungs: [{}, {}] }, urgency: 'medium', acknowledgeWithinMinutes: 15, now: 0 };
  const { call } = nextStep({ ...firstStep(about, situation).call, isRefused: true }, false, situation);
  expect(call.rung).toBe(1);
  expect(nextLookAt(call, false, situation.ladder)).toBe(15 * 60_000);
  expect(nextLookAt({ ...call, isRefused: true }, false, situation.ladder)).toBe(60_000);
});
