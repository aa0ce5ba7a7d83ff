import { useQuery } from '@tanstack/react-query';
import { Download, FileCheck, ShieldCheck } from 'lucide-react';
import { useRef } from 'react';
import type { ReactNode } from 'react';
import { api, dataOf, Refusal } from '../api/client.js';
import type { Schemas } from '../api/client.js';
import { queries } from '../api/queries.js';
import { dateAndClock, today } from '../text/dates.js';
import { useText } from '../text/language.js';
import { Notice, Problem } from '../ui/problem.js';
import { useOnce } from '../ui/use-once.js';
import { download } from './download.js';
import { nameOfUser } from './names.js';
import { readRecords } from './records.js';

const refreshLastDone = (): Promise<void> => queries.invalidateQueries({ queryKey: ['audit', 'last'] });

export function ChainPage(): ReactNode {
  const text = useText();
  const words = text.auditing;
  const picker = useRef<HTMLInputElement>(null);
  const verifying = useOnce(async (file: File | undefined) => {
    if (!file) return dataOf(api.GET('/api/v1/audit/verify'));
    try {
      const body = JSON.parse(await file.text()) as Schemas['Checkpoint'];
      return await dataOf(api.POST('/api/v1/audit/verify', { body }));
    } catch (error) {
      const isOtherFile = error instanceof SyntaxError || (error instanceof Refusal && error.status === 400);
      throw isOtherFile ? new Notice(text.notCheckpoint) : error;
    }
  }, refreshLastDone);
  const saving = useOnce(async () => {
    const checkpoint = await dataOf(api.GET('/api/v1/audit/checkpoint'));
    download(
      `checkpoint-${today()}-${checkpoint.sequence}.json`,
      new Blob([JSON.stringify(checkpoint)], { type: 'application/json' }),
    );
  }, refreshLastDone);
  const { data: result, variables: file, isPending } = verifying;

  return (
    <div className="chain">
      <section className="card stack">
        <h2>{words.verifyTitle}</h2>
        <p>{words.verifyExplained}</p>
        <LastDone action="audit-verify" />
        <div className="actions">
          <button className="primary" onClick={() => picker.current?.click()}>
            <FileCheck />
            {text.verifyAgainst}…
          </button>
          <button aria-busy={isPending} onClick={() => verifying.mutate(undefined)}>
            <ShieldCheck />
            {text.verify}
          </button>
        </div>
        <input
          ref={picker}
          type="file"
          accept=".json"
          hidden
          onChange={({ target }) => {
            if (target.files?.[0]) verifying.mutate(target.files[0]);
            target.value = '';
          }}
        />
        <div role="status">
          {isPending && <p className="quiet">{words.verifying}</p>}
          {result?.valid && (
            <p className="verdict">
              <strong>{text.whole(result.checked)}</strong>{' '}
              {file ? words.passesCheckpoint : words.endUnproved}
            </p>
          )}
          {result && !result.valid && (
            <p className="alarm">
              {text.broken} {words.reportBreak}{' '}
              <span lang="en">
                {result.firstBroken?.reason} {result.firstBroken?.recordId}
              </span>
            </p>
          )}
        </div>
        <Problem error={verifying.error} />
      </section>
      <section className="card stack">
        <h2>{words.checkpointTitle}</h2>
        <p>{words.checkpointExplained}</p>
        <LastDone action="audit-checkpoint" />
        <div className="actions">
          <button aria-busy={saving.isPending} onClick={() => saving.mutate()}>
            <Download />
            {text.saveCheckpoint}
          </button>
        </div>
        <Problem error={saving.error} />
      </section>
    </div>
  );
}

function LastDone({ action }: { action: 'audit-verify' | 'audit-checkpoint' }): ReactNode {
  const text = useText();
  const { data, error } = useQuery({
    queryKey: ['audit', 'last', action],
    queryFn: () => readRecords({ action, outcome: 'success', limit: 1 }),
  });
  if (!data) return error ? <Problem error={error} /> : <p className="quiet">{text.loading}</p>;
  const [last] = data.items;
  return (
    <p className="quiet">
      {last ? text.auditing.lastDone(dateAndClock(last.time), nameOfUser(last)) : text.auditing.neverDone}
    </p>
  );
}
