import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { useText } from '../text/language.js';
import { Select } from '../ui/form.js';
import { Loaded } from '../ui/problem.js';
import type { Row } from './live-board.js';
import { placesIn } from './stays.js';

/** The form field `place`. `rows` are the ward's patients, where they are known. */
export function PlaceSelect({ wardId, rows }: { wardId: string; rows: Row[] }): ReactNode {
  const text = useText();
  const query = useQuery({ queryKey: ['places', wardId], queryFn: () => placesIn(wardId) });
  const labelOf = (name: string): string =>
    rows.some(({ bed }) => bed === name) ? `${name} (${text.occupied})` : name;
  return (
    <Loaded query={query}>
      {(places) => (
        <Select
          key={wardId}
          label={text.bed}
          name="place"
          options={[
            [wardId, text.noBed],
            ...places.map(({ id = '', name = id }): [string, string] => [id, labelOf(name)]),
          ]}
        />
      )}
    </Loaded>
  );
}
