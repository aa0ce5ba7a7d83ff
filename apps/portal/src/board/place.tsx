// The server words each place, so that a screen and an alert name a bed alike, and no two beds read the same.
import type { CSSProperties, ReactNode } from 'react';
import type { Schemas } from '../api/client.js';
import { language, useText } from '../text/language.js';
import type { Text } from '../text/language.js';

interface Placed {
  place: Schemas['PlaceLabels'];
}

/** For a ward's own pages. Empty for a patient with no room or bed. */
export const placeOf = ({ place }: Placed): string => place.inWard[language.get()];

/** With the ward. */
export const whereOf = ({ place }: Placed, text: Text): string => place.full[text.language] || text.onNoWard;

/** The room over the bed, so that a long name of the one never pushes the other out of sight. */
export function Place({ of: { place } }: { of: Placed }): ReactNode {
  const label = place.inWard[useText().language];
  const [, room = '', bed = '–'] = /^(?:(.*), )?(.+)$/.exec(label) ?? [];
  return (
    <span
      className="place"
      style={{ '--room-length': room.length, '--bed-length': bed.length } as CSSProperties}
    >
      {room && <small>{room}</small>} <b>{bed}</b>
    </span>
  );
}
