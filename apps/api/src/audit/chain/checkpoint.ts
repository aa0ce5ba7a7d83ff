import { createHash } from 'node:crypto';
import { TextField, WholeField } from '../../platform/http/fields.js';

/** The signed head of a care provider's chain. Saved outside Vaka, it later proves that no tail was cut. */
export class Checkpoint {
  @TextField(256, { example: 'SE0000000000-0001' })
  careProvider!: string;

  @WholeField(1, Number.MAX_SAFE_INTEGER, { description: 'How many records the chain holds.', example: 1042 })
  sequence!: number;

  @TextField(64, { description: 'SHA-256, in hex.', example: '5f'.repeat(32) })
  hash!: string;

  @TextField(32, { example: '2026-10-24T06:30:00.000Z' })
  sealedAt!: string;

  @TextField(16, { example: '9c1e4b7a20d3f568' })
  keyId!: string;

  @TextField(128, { description: 'Ed25519, in base64url.', example: 'q'.repeat(86) })
  signature!: string;

  @TextField(256, {
    description: 'In PEM, for checking the signature elsewhere. Vaka trusts only its own.',
    optional: true,
  })
  publicKey?: string;
}

export const emptyChain = { sequence: 0, hash: '0'.repeat(64) };

/** The hash after one more block, whose records have these MACs. */
export function extendChain(previousHash: string, macs: Buffer): string {
  return createHash('sha256').update(previousHash).update(macs).digest('hex');
}

/** The text that is signed. */
export function statementOf({
  careProvider,
  sequence,
  hash,
  sealedAt,
}: Omit<Checkpoint, 'keyId' | 'signature'>): string {
  return JSON.stringify(['vaka audit chain v1', careProvider, sequence, hash, sealedAt]);
}
