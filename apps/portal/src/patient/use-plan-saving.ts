import { useState } from 'react';
import { api, byId, dataOf, patience, Refusal } from '../api/client.js';
import type { Schemas } from '../api/client.js';
import { readPlan, refreshPatient } from '../api/queries.js';
import type { VersionedPlan } from '../api/queries.js';
import { useText } from '../text/language.js';
import { Notice } from '../ui/problem.js';

export interface PlanSaving {
  /** The version that the user has seen. */
  plan: VersionedPlan;
  /** Whether it came after the dialog was opened, and so must be shown in it. */
  isNewer: boolean;
  save: (body: Schemas['PlanRequest']) => Promise<void>;
}

/** A plan is replaced whole, so a dialog saves only over the version that its user has seen. */
export function usePlanSaving(patientId: string, atOpening: VersionedPlan, onSaved: () => void): PlanSaving {
  const text = useText();
  const [seen, setSeen] = useState({ plan: atOpening, isNewer: false });

  async function save(body: Schemas['PlanRequest']): Promise<void> {
    try {
      const request = {
        ...byId(patientId),
        headers: { 'If-Match': seen.plan.etag },
        body,
        signal: patience(),
      };
      await dataOf(api.PUT('/api/v1/patients/{id}/monitoring-plan', request));
    } catch (error) {
      if (!(error instanceof Refusal && error.status === 412)) throw error;
      setSeen({ plan: await readPlan(patientId), isNewer: true });
      throw new Notice(`${text.planChanged} ${text.notSavedPlan}`);
    }
    onSaved();
    await refreshPatient(patientId);
  }
  return { ...seen, save };
}
