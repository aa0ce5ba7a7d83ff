// A real disk that can be filled: a small tmpfs.
import { spawnSync } from 'node:child_process';
import { chmodSync, mkdtempSync, rmdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { skipAloud } from './optional.js';
import { atEnd } from './server.js';

function mount(megabytes) {
  const dir = mkdtempSync(join(tmpdir(), 'vaka-disk-'));
  const isMounted =
    spawnSync('mount', ['-t', 'tmpfs', '-o', `size=${megabytes}m`, 'tmpfs', dir]).status === 0;
  const remove = () => {
    if (isMounted) spawnSync('umount', ['--lazy', dir]);
    rmdirSync(dir);
  };
  return { dir, isMounted, remove };
}

const trial = mount(1);
trial.remove();

/** No package gives the right to mount, so REQUIRE_ALL_TESTS does not ask for it. */
export const describeWithSmallDisk = trial.isMounted
  ? describe
  : skipAloud('the tests of a full disk need the right to mount a tmpfs.');

/** It is unmounted when the test file ends. */
export function smallDisk(megabytes) {
  const { dir, isMounted, remove } = mount(megabytes);
  atEnd(remove);
  if (!isMounted) throw new Error(`Cannot mount a tmpfs on ${dir}`);
  chmodSync(dir, 0o777);
  const filler = join(dir, 'filler');
  return {
    dir,
    fill: () => expect(() => writeFileSync(filler, Buffer.alloc(megabytes * 2 ** 20 + 1))).toThrow('ENOSPC'),
    free: () => rmSync(filler, { force: true }),
  };
}
