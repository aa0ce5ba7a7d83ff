import { createPrivateKey, randomUUID } from 'node:crypto';
import type { KeyObject } from 'node:crypto';
import { existsSync, linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { messageOf, SetupError } from './setup-error.js';

export type Keys = [KeyObject, ...KeyObject[]];

/** The private keys of a PEM file, in order. */
export function readKeys(file: string): Keys {
  try {
    const blocks = readFileSync(file, 'utf8').match(/-----BEGIN [^]+?-----END [A-Z ]+-----/g) ?? [];
    const [first, ...others] = blocks.map((block) => createPrivateKey(block));
    if (!first) throw new Error('it holds no PEM private key');
    return [first, ...others];
  } catch (error) {
    throw new SetupError(`Cannot read the key file ${file}: ${messageOf(error)}`);
  }
}

/** Writes a new key unless the file is there. Processes that race end up with the same key. */
export function ensureKeyFile(file: string, generate: () => KeyObject): void {
  if (existsSync(file)) return;
  const draft = `${file}.${randomUUID()}`;
  try {
    // Only the last folder is closed: the database's user has to pass through those above it.
    mkdirSync(dirname(dirname(file)), { recursive: true });
    mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
    writeFileSync(draft, generate().export({ type: 'pkcs8', format: 'pem' }), { mode: 0o600, flush: true });
    linkSync(draft, file);
  } catch (error) {
    if (!existsSync(file)) throw new SetupError(`Cannot write the key file ${file}: ${messageOf(error)}`);
  } finally {
    if (existsSync(draft)) rmSync(draft);
  }
}
