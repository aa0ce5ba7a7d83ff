import {
  createHash,
  createHmac,
  createPublicKey,
  createSecretKey,
  generateKeyPairSync,
  hkdfSync,
  sign,
  verify,
} from 'node:crypto';
import type { KeyObject } from 'node:crypto';
import { existsSync } from 'node:fs';
import type { Database } from '../../platform/database/database.js';
import { ensureKeyFile, readKeys } from '../../platform/key-file.js';
import { SetupError } from '../../platform/setup-error.js';
import { AuditKeyEntity } from './audit-key.entity.js';

class AuditKey {
  readonly id: string;
  readonly publicKey: KeyObject;
  private readonly macKey: KeyObject;
  private readonly pseudonymKey: KeyObject;

  constructor(private readonly privateKey: KeyObject) {
    if (privateKey.asymmetricKeyType !== 'ed25519')
      throw new SetupError('An audit key must be an Ed25519 key.');
    this.publicKey = createPublicKey(privateKey);
    this.id = createHash('sha256')
      .update(this.publicKey.export({ type: 'spki', format: 'der' }))
      .digest('hex')
      .slice(0, 16);
    const secret = privateKey.export({ type: 'pkcs8', format: 'der' });
    this.macKey = createSecretKey(Buffer.from(hkdfSync('sha256', secret, '', 'vaka audit record v1', 32)));
    this.pseudonymKey = createSecretKey(
      Buffer.from(hkdfSync('sha256', secret, '', 'vaka staff identity v1', 32)),
    );
  }

  mac(content: string): Buffer {
    return createHmac('sha256', this.macKey).update(content).digest();
  }

  /** Stands for an identity number at one care provider. Without the key it cannot be traced back. */
  pseudonymOf(careProvider: string, identityNumber: string): string {
    return createHmac('sha256', this.pseudonymKey).update(`${careProvider} ${identityNumber}`).digest('hex');
  }

  sign(statement: string): string {
    return sign(null, Buffer.from(statement), this.privateKey).toString('base64url');
  }
}

/** The keys that prove the log. The first signs; older ones stay in the file to check what they signed. */
export class AuditKeys {
  readonly current: AuditKey;
  private readonly all: AuditKey[];

  constructor(file: string) {
    const [current, ...older] = readKeys(file);
    this.current = new AuditKey(current);
    this.all = [this.current, ...older.map((key) => new AuditKey(key))];
  }

  /** Makes a key for a new log. A replica with the wrong key would write records that no other can verify. */
  static forWriting(file: string, database: Database): Promise<AuditKeys> {
    return database.transaction(async (transaction) => {
      await transaction.lock(['audit keys']);
      const { manager } = transaction;
      const usedKeys = manager.getRepository(AuditKeyEntity);
      const used = (await usedKeys.find()).map(({ id }) => id);
      if (used.length === 0) ensureKeyFile(file, () => generateKeyPairSync('ed25519').privateKey);

      const keys = existsSync(file) ? new AuditKeys(file) : undefined;
      const lacking = used.filter((id) => !keys?.byId(id));
      if (!keys || lacking.length > 0) {
        throw new SetupError(
          `The audit log in this database is signed with key ${lacking.join(', ')}, which is not in ${file}. ` +
            'Set AUDIT_KEY_FILE to the file that holds it; all replicas share one.',
        );
      }
      if (!used.includes(keys.current.id)) await usedKeys.insert({ id: keys.current.id });
      return keys;
    });
  }

  byId(id: string): AuditKey | undefined {
    return this.all.find((key) => key.id === id);
  }

  isGenuine(content: string, mac: Buffer): boolean {
    return this.all.some((key) => key.mac(content).equals(mac));
  }

  pseudonymsOf(careProvider: string, identityNumber: string): string[] {
    return this.all.map((key) => key.pseudonymOf(careProvider, identityNumber));
  }

  hasSigned(statement: string, keyId: string, signature: string): boolean {
    const key = this.byId(keyId);
    return !!key && verify(null, Buffer.from(statement), key.publicKey, Buffer.from(signature, 'base64url'));
  }
}
