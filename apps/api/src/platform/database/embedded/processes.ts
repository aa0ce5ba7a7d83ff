import { existsSync, readdirSync, readFileSync } from 'node:fs';

const hasProc = existsSync('/proc/self/stat');

function readProc(path: string): string | undefined {
  try {
    return readFileSync(`/proc/${path}`, 'utf8');
  } catch {
    return undefined;
  }
}

const boot = readProc('sys/kernel/random/boot_id')?.slice(0, 8) ?? '';

/** Tells a live process from an earlier one with the same pid, where the system allows. A zombie has none. */
export function birthmarkOf(pid: number): string | undefined {
  if (!hasProc) return signal(pid, 0) ? 'alive' : undefined;
  const stat = readProc(`${pid}/stat`);
  const fields = stat?.slice(stat.lastIndexOf(')') + 2).split(' ');
  if (!fields || fields[0] === 'Z') return undefined;
  const startedAtTick = fields[19] ?? '';
  return boot + startedAtTick;
}

/** Without /proc the arguments are unknown, and any live process counts. */
export function runsWithArgument(pid: number, argument: string): boolean {
  if (!hasProc) return signal(pid, 0);
  return readProc(`${pid}/cmdline`)?.split('\0').includes(argument) ?? false;
}

export function processesTitled(prefix: string): number[] {
  if (!hasProc) return [];
  return readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name) && readProc(`${name}/cmdline`)?.startsWith(prefix))
    .map(Number);
}

/** False if there is no such process. */
export function signal(pid: number, name: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(pid, name);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}
