import { randomUUID } from 'node:crypto';
import { connect, openDatabaseServer, poolOptions } from '../platform/database/connect.js';
import { Database } from '../platform/database/database.js';
import { Log } from '../platform/log.js';
import type { Settings } from '../platform/settings.js';
import { SetupError } from '../platform/setup-error.js';
import { AuditLog } from './audit-log.js';
import { AuditKeyEntity } from './chain/audit-key.entity.js';
import { AuditKeys } from './chain/audit-keys.js';
import { ChainRepository } from './chain/chain.repository.js';
import type { Checkpoint } from './chain/checkpoint.js';
import type { Verification } from './chain/verification.js';
import { Verifier } from './chain/verifier.js';
import { StaffIdentities } from './people/staff-identities.js';

export type ProviderVerification = { careProvider: string } & Verification;

/** Verifies one provider's log, or all, straight from the database. The server may be running or not. */
export async function* verifyOffline(
  settings: Settings,
  { provider, checkpoint }: { provider?: string; checkpoint?: Checkpoint },
): AsyncGenerator<ProviderVerification> {
  // Read first, so that a mistyped DATA_DIR is refused before an empty database is made there.
  new AuditKeys(settings.auditKeyFile);
  const server = await openDatabaseServer(settings, new Log(settings));
  const dataSource = await connect({ ...poolOptions(server.url, settings), entities: [AuditKeyEntity] });
  try {
    const database = new Database(dataSource);
    const keys = await AuditKeys.forWriting(settings.auditKeyFile, database);

    const known = await database.withEntities((manager) => new ChainRepository(manager).careProviders());
    if (checkpoint && !known.includes(checkpoint.careProvider)) known.push(checkpoint.careProvider);
    if (provider && !known.includes(provider))
      throw new SetupError(`The log holds nothing of care provider ${provider}.`);

    const operator = { subject: 'vaka audit verify', role: 'operator', requestId: randomUUID() };
    for (const careProvider of provider ? [provider] : known) {
      const saved = provider || checkpoint?.careProvider === careProvider ? checkpoint : undefined;
      const verification = await new Verifier(database, keys).verify(careProvider, saved);
      await new AuditLog(database, keys, new StaffIdentities(database, keys)).record(operator, {
        action: 'audit-verify',
        resource: 'audit',
        careProvider,
      });
      yield { careProvider, ...verification };
    }
  } finally {
    await dataSource.destroy();
    await server.close();
  }
}
