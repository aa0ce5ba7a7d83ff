import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

export function findProgram(names, folders = process.env.PATH.split(delimiter)) {
  return folders.flatMap((folder) => names.map((name) => join(folder, name))).find(existsSync);
}

/** `describe` where the program is there. Without it the tests are skipped aloud, unless REQUIRE_ALL_TESTS is set. */
export function describeWith(program, lacking) {
  if (program) return describe;
  if (process.env.REQUIRE_ALL_TESTS) throw new Error(lacking);
  return skipAloud(lacking);
}

export function skipAloud(lacking) {
  process.stderr.write(`\nSKIPPED: ${lacking}\n\n`);
  return describe.skip;
}
