import fc from 'fast-check';
import { LogOutput } from './log-output.js';

/** A file or pipe that takes `room` more bytes, and then fails with `code`. */
function device() {
  const state = { room: 0, code: 'EAGAIN', chunks: [] };
  const output = new LogOutput((bytes) => {
    if (state.room === 0) throw Object.assign(new Error(), { code: state.code });
    const taken = bytes.subarray(0, state.room);
    state.room -= taken.length;
    state.chunks.push(taken);
    return taken.length;
  });
  const drain = () => {
    state.room = Infinity;
    output.flush();
    return Buffer.concat(state.chunks).toString().match(/.*\n/g) ?? [];
  };
  return { state, output, drain };
}

test('whatever fails when, each line is either written whole and in order, or counted as dropped', () => {
  const step = fc.record({ room: fc.nat(30), code: fc.constantFrom('EAGAIN', 'ENOSPC', 'EPIPE') });
  fc.assert(
    fc.property(fc.array(step), (steps) => {
      const { state, output, drain } = device();
      const lines = steps.map((fault, index) => {
        Object.assign(state, fault);
        output.write(`rad ${index} åäö\n`);
        output.flush();
        return `rad ${index} åäö\n`;
      });
      const written = drain();
      expect(written).toEqual(lines.filter((line) => written.includes(line)));
      expect(written.length + output.droppedLines).toBe(lines.length);
    }),
    { seed: 1 },
  );
});

test('a reader that has fallen behind misses nothing until 4 MB wait for it', () => {
  const { output, drain } = device();
  for (let count = 0; count < 10; count++) {
    output.write(`${'x'.repeat(2 ** 20)}\n`);
    output.flush();
  }
  expect([drain().length, output.droppedLines]).toEqual([4, 6]);
});
