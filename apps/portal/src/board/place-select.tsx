import { useQuery } from '@tanstack/react-query';
import { useState } from 'react';
import type { ReactNode } from 'react';
import { useText } from '../text/language.js';
import { Select } from '../ui/form.js';
import { Loaded } from '../ui/loaded.js';
import type { Row } from './live-board.js';
import { placesIn } from './stays.js';

/** The form field `place`. `rows` are the ward's patients, where they are known. */
export function PlaceSelect({ wardId, rows }: { wardId: string; rows: Row[] }): ReactNode {
  const text = useText();
  const [chosen, setChosen] = useState('');
  const query = useQuery({ queryKey: ['places', wardId], queryFn: () => placesIn(wardId) });
  const isOccupied = (name?: string): boolean => rows.some(({ bed }) => bed === name);
  return (
    <Loaded query={query}>
      {(places) => (
        <>
          <Select
            label={text.bed}
            name="place"
            required
            value={chosen}
            onChange={({ target }) => setChosen(target.value)}
            options={[
              ['', text.choose],
              ...places.map(({ id = '', name = id }): [string, string] => [
                id,
                isOccupied(name) ? `${name} (${text.occupied})` : name,
              ]),
              [wardId, text.noBed],
            ]}
          />
          {isOccupied(places.find(({ id }) => id === chosen)?.name) && (
            <label key={chosen} className="concern">
              <input type="checkbox" required /> {text.shareBed}
            </label>
          )}
        </>
      )}
    </Loaded>
  );
}
