import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { useState } from 'react';
import type { ReactNode } from 'react';
import type { Schemas } from '../api/client.js';
import { queries } from '../api/queries.js';
import { useText } from '../text/language.js';
import type { Text } from '../text/language.js';
import { textIn } from '../ui/form.js';
import { Loaded } from '../ui/loaded.js';
import { Notice } from '../ui/problem.js';
import type { Row } from './live-board.js';
import { placeOf } from './place.js';
import { bedsOf } from './stays.js';

type Bed = Schemas['Bed'];

const holdersIn = ({ encounterIds }: Bed): string => encounterIds.toSorted().join();

/**
 * The form fields `place` and, for a taken bed, `holders`, `ifTaken` and `ownBed`. `rows` are the patients of the user's own
 * ward, and `moving` is the one who is to have the bed, if they are admitted already.
 */
export function PlaceSelect({
  wardId,
  rows,
  moving,
}: {
  wardId: string;
  rows: Row[];
  moving?: Row;
}): ReactNode {
  const text = useText();
  const [chosenId, setChosenId] = useState('');
  const query = useQuery({
    // The beds are read again whenever someone on the board comes, goes or moves.
    queryKey: ['beds', wardId, rows.map((row) => `${row.encounterId} ${placeOf(row)}`).sort()],
    queryFn: () => bedsOf(wardId),
    placeholderData: keepPreviousData,
    gcTime: 0,
  });
  const isOwn = ({ encounterIds }: Bed): boolean => !!moving && encounterIds.includes(moving.encounterId);
  const holdersOf = ({ encounterIds }: Bed): Row[] =>
    rows.filter((row) => encounterIds.includes(row.encounterId));
  const nameOf = (row: Row): string => (row.protected ? text.protectedIdentity : row.name);
  function stateOf(bed: Bed): string {
    if (isOwn(bed)) return text.currentBed;
    return bed.taken ? holdersOf(bed).map(nameOf).join(', ') || text.occupied : text.free;
  }

  return (
    <Loaded query={query}>
      {(beds) => {
        const [chosen, own] = [beds.find(({ id }) => id === chosenId), beds.find(isOwn)];
        const [holder, another] = chosen ? holdersOf(chosen) : [];
        const option = (id: string, name: string, state?: string, bed?: Bed): ReactNode => (
          <label key={id} className={bed?.taken ? 'taken' : undefined}>
            <input
              type="radio"
              name="place"
              value={id}
              required
              disabled={bed && isOwn(bed)}
              onChange={() => setChosenId(id)}
            />
            <b>{name}</b> <small>{state}</small>
          </label>
        );
        return (
          <>
            <fieldset className="beds">
              <legend>{text.bed}</legend>
              {beds.map((bed) => option(bed.id, placeOf(bed), stateOf(bed), bed))}
              {option(wardId, text.noBed)}
            </fieldset>
            {chosen?.taken && (
              <fieldset
                key={[chosen.id, holdersIn(chosen), own?.id].join()}
                className="if-taken notice warning"
              >
                <legend className="visually-hidden">{text.bedIsTaken(placeOf(chosen))}</legend>
                <strong aria-hidden="true">{text.bedIsTaken(placeOf(chosen))}</strong>
                <input type="hidden" name="holders" value={holdersIn(chosen)} />
                {own && holder && !another && (
                  <label className="check">
                    <input type="radio" name="ifTaken" value="swap" required />
                    <input type="hidden" name="ownBed" value={own.id} />
                    {text.swapBeds(nameOf(holder), placeOf(own))}
                  </label>
                )}
                <label className="check">
                  <input type="radio" name="ifTaken" value="share" required /> {text.shareBed}
                </label>
              </fieldset>
            )}
          </>
        );
      }}
    </Loaded>
  );
}

/** The id of the chosen place. Its bed is looked at once more, since the form may not have heard of a move. */
export async function chosenPlaceIn(form: FormData, wardId: string, text: Text): Promise<string> {
  const placeId = textIn(form, 'place');
  if (!placeId) throw new Notice(text.chooseBed);
  if (placeId === wardId) return placeId;
  const bed = (await bedsOf(wardId)).find(({ id }) => id === placeId);
  const isAsShown = bed?.taken
    ? form.has('holders') && textIn(form, 'holders') === holdersIn(bed)
    : bed && !form.has('holders');
  if (isAsShown) return placeId;
  await queries.invalidateQueries({ queryKey: ['beds', wardId] });
  const state = bed && (bed.taken ? text.bedIsTaken : text.bedIsFree)(placeOf(bed));
  throw new Notice([text.bedsChanged, state].filter(Boolean).join(' '));
}
