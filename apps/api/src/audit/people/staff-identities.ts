import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { personalIdentifiersFor } from '#fhir-mapping';
import type { User } from '../../auth/actor.js';
import type { Connection } from '../../platform/database/connection.js';
import { Database } from '../../platform/database/database.js';
import type { Transaction } from '../../platform/database/transaction.js';
import { yearOf } from '../../platform/time.js';
import { actorOf } from '../audit-record.js';
import { AuditKeys } from '../chain/audit-keys.js';
import { StaffIdentityEntity } from './staff-identity.entity.js';

/**
 * Remembers which person each member of staff is, once and beside the log. So no record holds their
 * identity number or grows by it, and records from before their token had one can be flagged too.
 */
@Injectable()
export class StaffIdentities {
  private readonly stored = new LRUCache<string, true>({ max: 20_000 });

  constructor(
    private readonly database: Database,
    private readonly keys: AuditKeys,
  ) {}

  isNew(user: User): boolean {
    if (!user.identityNumber || !user.careProvider) return false;
    return !this.stored.get(cacheKeyOf(user));
  }

  async remember(user: User): Promise<void> {
    await this.database.withConnection((connection) => this.insert(connection, user));
    this.stored.set(cacheKeyOf(user), true);
  }

  async rememberWithin(transaction: Transaction, user: User): Promise<void> {
    await this.insert(transaction, user);
    transaction.afterCommit(() => this.stored.set(cacheKeyOf(user), true));
  }

  /** Gives a function that tells which of the provider's staff have one of some identity numbers. */
  async finderFor(careProvider: string): Promise<(identityNumbers: string[]) => string[]> {
    const rows = await this.database.withConnection(({ manager }) =>
      manager.findBy(StaffIdentityEntity, { careProvider }),
    );
    const actors = new Map<string, string[]>();
    for (const { actor, pseudonym } of rows) actors.set(pseudonym, [...(actors.get(pseudonym) ?? []), actor]);
    return (identityNumbers) =>
      identityNumbers
        .flatMap((number) => this.keys.pseudonymsOf(careProvider, number))
        .flatMap((pseudonym) => actors.get(pseudonym) ?? []);
  }

  private async insert({ manager }: Connection, user: User): Promise<void> {
    const { careProvider = '', identityNumber = '' } = user;
    const number = personalIdentifiersFor(identityNumber, yearOf())[0]?.value;
    if (!number) return;
    const pseudonym = this.keys.current.pseudonymOf(careProvider, number);
    await manager
      .createQueryBuilder()
      .insert()
      .into(StaffIdentityEntity)
      .values({ careProvider, actor: actorOf(user), pseudonym })
      .orIgnore()
      .execute();
  }
}

const cacheKeyOf = (user: User): string => [user.careProvider, actorOf(user), user.identityNumber].join('\0');
