// The merges in force form trees. Each tree is one person, and its root is the Patient that stands for them.

export interface Merge {
  id: string;
  sourceId: string;
  targetId: string;
}

/** Something that was recorded while two Patients were merged. It holds nothing clinical. */
export interface LaterWrite {
  type: string;
  reference: string;
  at: Date;
}

export interface Alias {
  patientId: string;
  aliasId: string;
  isSurvivor: boolean;
}

/** The Patient itself, the one that replaced it, and so on. The last one is the survivor. */
export function chainFrom(patientId: string, merges: Merge[]): string[] {
  const next = merges.find(({ sourceId }) => sourceId === patientId);
  return next ? [patientId, ...chainFrom(next.targetId, merges)] : [patientId];
}

/** Every pair of these Patients that the merges make one person, both ways round. */
export function aliasesAmong(patientIds: string[], merges: Merge[]): Alias[] {
  const survivors = new Map(patientIds.map((id) => [id, chainFrom(id, merges).at(-1)]));
  return patientIds.flatMap((patientId) =>
    patientIds
      .filter((aliasId) => aliasId !== patientId && survivors.get(aliasId) === survivors.get(patientId))
      .map((aliasId) => ({ patientId, aliasId, isSurvivor: aliasId === survivors.get(patientId) })),
  );
}
