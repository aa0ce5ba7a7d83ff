import { createHash } from 'node:crypto';
import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { IsOptional } from 'class-validator';
import { IsIntBetween, IsText } from '../../platform/http/validators.js';

/** The signed head of a care provider's chain. Saved outside Vaka, it later proves that no tail was cut. */
export class Checkpoint {
  @ApiProperty({ example: 'SE0000000000-0001' })
  @IsText(256)
  careProvider!: string;

  @ApiProperty({ description: 'How many records the chain holds.', example: 1042 })
  @IsIntBetween(1, Number.MAX_SAFE_INTEGER)
  sequence!: number;

  @ApiProperty({ description: 'SHA-256, in hex.', example: '5f'.repeat(32) })
  @IsText(64)
  hash!: string;

  @ApiProperty({ example: '2026-10-24T06:30:00.000Z' })
  @IsText(32)
  sealedAt!: string;

  @ApiProperty({ example: '9c1e4b7a20d3f568' })
  @IsText(16)
  keyId!: string;

  @ApiProperty({ description: 'Ed25519, in base64url.', example: 'q'.repeat(86) })
  @IsText(128)
  signature!: string;

  @ApiPropertyOptional({
    description: 'In PEM, for checking the signature elsewhere. Vaka trusts only its own.',
  })
  @IsOptional()
  @IsText(256)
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
