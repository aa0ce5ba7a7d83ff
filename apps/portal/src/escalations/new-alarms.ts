import { useEffect, useRef, useState } from 'react';
import type { Schemas } from '../api/client.js';
import { chime } from './sound.js';

export type Alarm = Schemas['EscalationSummary'];

/** One that is raised, or climbs, calls for attention anew. */
const keyOf = ({ id, version }: Alarm): string => `${id} ${version}`;

export interface NewAlarms {
  /** It is unanswered, and has come since the list was first read. */
  isNew: (alarm: Alarm) => boolean;
  isDismissed: (alarm: Alarm) => boolean;
  dismiss: (alarm: Alarm) => void;
}

/** Each new alarm sounds once. */
export function useNewAlarms(all: Alarm[] | undefined): NewAlarms {
  const [known, setKnown] = useState<string[]>();
  if (all && !known) setKnown(all.map(keyOf));
  const [dismissed, setDismissed] = useState<string[]>([]);
  const isNew = (alarm: Alarm): boolean => alarm.status === 'open' && known?.includes(keyOf(alarm)) === false;

  const sounded = useRef<string[]>([]);
  useEffect(() => {
    const alarms = all?.filter(isNew) ?? [];
    const unheard = alarms.filter((alarm) => !sounded.current.includes(keyOf(alarm)));
    sounded.current = alarms.map(keyOf);
    if (unheard.length > 0) chime(unheard.some(({ urgency }) => urgency === 'high'));
  });
  return {
    isNew,
    isDismissed: (alarm) => dismissed.includes(keyOf(alarm)),
    dismiss: (alarm) => setDismissed([...dismissed, keyOf(alarm)]),
  };
}
