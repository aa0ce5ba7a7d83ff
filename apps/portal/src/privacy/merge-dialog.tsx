import { useQuery } from '@tanstack/react-query';
import { ArrowLeftRight } from 'lucide-react';
import { useState } from 'react';
import type { ReactNode } from 'react';
import { kindOf } from '#fhir-mapping';
import { Refusal } from '../api/client.js';
import { queries } from '../api/queries.js';
import { config } from '../config.js';
import { demoSearches } from '../demo/searches.js';
import { links } from '../route.js';
import { useText } from '../text/language.js';
import { Dialog } from '../ui/dialog.js';
import { Form } from '../ui/form.js';
import { Loaded } from '../ui/loaded.js';
import { inWords } from '../ui/problem.js';
import { changeLink } from './patient-records.js';
import type { Pair, PatientRecord } from './patient-records.js';
import { PatientSearch } from './patient-search.js';
import { SideBySide } from './record-facts.js';

const hasNumber = ({ identifier = [] }: PatientRecord, kind: string): boolean =>
  identifier.some((each) => kindOf(each) === kind);

/** The record with the more lasting kind of number is the one to keep. */
const rankOf = (record: PatientRecord): number =>
  ['reservnummer', 'samordningsnummer', 'personnummer'].findLastIndex((kind) => hasNumber(record, kind));

export function MergeDialog({ record, onClose }: { record: PatientRecord; onClose: () => void }): ReactNode {
  const words = useText().officer;
  const [pair, setPair] = useState<Pair>();
  return (
    <Dialog title={words.mergeTitle} onClose={onClose}>
      {pair ? (
        <>
          <SideBySide records={[pair.source, pair.target]} headings={[words.toBeReplaced, words.toBeKept]} />
          <div className="actions">
            <button className="quiet" onClick={() => setPair({ source: pair.target, target: pair.source })}>
              <ArrowLeftRight />
              {words.swap}
            </button>
            <button className="quiet" onClick={() => setPair(undefined)}>
              {words.pickAnother}
            </button>
          </div>
          <Confirmation key={pair.source.id} pair={pair} onClose={onClose} />
        </>
      ) : (
        <>
          <p>{words.findTheOther}</p>
          <PatientSearch
            exceptId={record.id}
            suggestions={config.signIn === 'demo' ? demoSearches : []}
            onPick={(other) =>
              setPair(
                rankOf(other) > rankOf(record)
                  ? { source: record, target: other }
                  : { source: other, target: record },
              )
            }
          />
        </>
      )}
    </Dialog>
  );
}

function Confirmation({ pair, onClose }: { pair: Pair; onClose: () => void }): ReactNode {
  const text = useText();
  const words = text.officer;
  const { source, target } = pair;
  const preview = useQuery({
    queryKey: ['merge preview', source.id, target.id],
    gcTime: 0,
    queryFn: () => changeLink('merge', pair, true),
  });

  async function merge(): Promise<void> {
    await changeLink('merge', pair, false);
    onClose();
    location.hash = links.privacyOf(target.id);
    await queries.invalidateQueries({
      predicate: ({ queryKey: [what] }) => what === 'officer' || what === 'blocks',
    });
  }
  if (preview.error instanceof Refusal && preview.error.status === 409)
    return (
      <p className="notice danger" role="alert">
        {words.cannotMerge} {inWords(preview.error, text)}
      </p>
    );
  return (
    <Loaded query={preview}>
      {() => (
        <Form submit={words.merge} onSubmit={merge}>
          {[source, target].every((each) => hasNumber(each, 'personnummer')) && (
            <p className="notice danger">{words.twoPersonalNumbers}</p>
          )}
          <p>{words.mergeExplained}</p>
          <label className="check">
            <input type="checkbox" required /> {words.samePerson}
          </label>
        </Form>
      )}
    </Loaded>
  );
}
