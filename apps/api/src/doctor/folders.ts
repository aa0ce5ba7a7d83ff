import { accessSync, constants, existsSync, statSync, statfsSync } from 'node:fs';
import { dirname } from 'node:path';

/** Whether this user may write in the folder, or make it if it is not there. */
export function mayWriteIn(folder: string): boolean {
  if (!existsSync(folder)) return dirname(folder) !== folder && mayWriteIn(dirname(folder));
  try {
    accessSync(folder, constants.W_OK);
    return statSync(folder).isDirectory();
  } catch {
    return false;
  }
}

/** With less than a megabyte left, PostgreSQL's next writes fail. */
export function isDiskFull(folder: string): boolean {
  if (!existsSync(folder)) return false;
  const { bavail, bsize } = statfsSync(folder);
  return bavail * bsize < 2 ** 20;
}
