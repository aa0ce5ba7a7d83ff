import { spawnSync } from 'node:child_process';
import { chmodSync, lchownSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { SetupError } from '../../setup-error.js';

/** The user that PostgreSQL runs as when Vaka runs as root, which PostgreSQL refuses to. */
export interface Account {
  uid: number;
  gid: number;
}

/** Undefined for an ordinary user. Data that has an owner other than root keeps it. */
export function accountFor(clusterDir: string): Account | undefined {
  if (process.getuid?.() !== 0) return undefined;
  const owner = statSync(clusterDir, { throwIfNoEntry: false });
  if (owner && owner.uid !== 0) return { uid: owner.uid, gid: owner.gid };

  const account = lookUp('postgres') ?? lookUp('nobody');
  if (account) return account;
  throw new SetupError(
    'PostgreSQL does not run as root, and there is no user postgres or nobody. Run Vaka as an ordinary user, or set DATABASE_URL.',
  );
}

function lookUp(name: string): Account | undefined {
  const id = (flag: string): number => {
    const { status, stdout } = spawnSync('/bin/sh', ['-c', `id ${flag} ${name}`], { encoding: 'utf8' });
    return status === 0 ? Number(stdout) : 0;
  };
  const uid = id('-u');
  return uid ? { uid, gid: id('-g') } : undefined;
}

/** Whether the account may run the file or enter the folder. The system is asked, since modes leave out ACLs. */
export function canReach(account: Account, path: string): boolean {
  return spawnSync('/bin/sh', ['-c', 'test -x "$0"', path], { ...account, cwd: '/' }).status === 0;
}

/** The topmost folder that keeps the account from the path. */
export function barrierTo(account: Account, path: string): string | undefined {
  if (canReach(account, path)) return undefined;
  return dirname(path) === path ? path : (barrierTo(account, dirname(path)) ?? path);
}

export function handOver(account: Account, folder: string): void {
  for (const name of [...readdirSync(folder, { recursive: true, encoding: 'utf8' }), '.'])
    lchownSync(join(folder, name), account.uid, account.gid);
}

/** Root's place for what the account cannot reach where it lies. */
export function reachableFolder(): string {
  const folder = '/var/lib/vaka';
  if (mkdirSync(folder, { recursive: true })) chmodSync(folder, 0o755);
  return folder;
}
