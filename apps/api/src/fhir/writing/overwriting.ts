// Which stored resource an update or a patch replaces, and whether it may.
import { badRequest, Failure } from '../../platform/failure.js';
import type { Criteria } from '../../record/store/criteria.js';
import type { Stored } from '../../record/store/stored.js';
import { lockNameOf } from '../../record/unit-of-work.js';
import type { UnitOfWork } from '../../record/unit-of-work.js';
import { refuseIfWithheld } from '../../record/withheld.js';

/** One lock for the type, since two conditions that are spelled differently may mean the same. */
export const conditionLockOf = (careProvider: string, type: string): string =>
  `conditional ${careProvider} ${type}`;

/**
 * The one resource that meets a condition, locked. An update by id may change it until the lock is held, so the
 * search is run again after that. The caller holds the type's `conditionLockOf`.
 */
export async function lockOnlyMatch(
  work: UnitOfWork,
  { criteria, found }: { criteria: Criteria; found: Stored[] },
  at: string,
): Promise<Stored | undefined> {
  for (let lockedId: string | undefined; ;) {
    found.forEach(refuseIfWithheld);
    const [match, another] = found;
    if (another) throw new Failure(412, `More than one ${criteria.type} meets the condition of ${at}.`);
    if (!match || match.id === lockedId) return match;
    lockedId = match.id;
    await work.transaction.lock([lockNameOf(lockedId)]);
    ({ found } = await work.store.page(criteria, 2));
  }
}

export function checkVersion(previous: Stored, ifMatch: string | undefined): void {
  if (ifMatch === undefined || ifMatch === '*') return;
  const [, version] = /^(?:W\/)?"?([\w.-]+)"?$/.exec(ifMatch.trim()) ?? [];
  if (!version) throw badRequest('If-Match must be an ETag, like W/"1".');
  if (version !== String(previous.version))
    throw new Failure(412, `${previous.path} is at version ${previous.version}, not ${version}.`);
}
