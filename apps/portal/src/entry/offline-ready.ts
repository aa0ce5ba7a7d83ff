import { useEffect } from 'react';
import { useRuleSets } from '../api/queries.js';

/** Fetches what a round needs while there is a network. None of it is about a patient, so nothing is audited. */
export function useOfflineReady(isBoardRead: boolean): void {
  useRuleSets();
  useEffect(() => {
    // On a slow network the board comes first.
    if (!isBoardRead) return;
    // A failure here shows when the page is opened, if it still cannot be had then.
    void Promise.allSettled([
      import('./entry-page.js'),
      import('../patient/patient-page.js'),
      import('../handover/handover-page.js'),
      import('../quality/quality-page.js'),
    ]);
  }, [isBoardRead]);
}
