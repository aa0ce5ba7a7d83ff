import { useMutation } from '@tanstack/react-query';
import { useRef } from 'react';
import type { ReactNode } from 'react';
import { api, dataOf } from '../api/client.js';
import type { Schemas } from '../api/client.js';
import { useText } from '../text/language.js';
import { Notice, Problem } from '../ui/problem.js';
import { download } from './download.js';

export function Chain(): ReactNode {
  const text = useText();
  const picker = useRef<HTMLInputElement>(null);
  const verifying = useMutation({
    async mutationFn(file?: File) {
      if (!file) return dataOf(api.GET('/api/v1/audit/verify'));
      const body = (await new Response(file)
        .json()
        .catch(() => Promise.reject(new Notice(text.notCheckpoint)))) as Schemas['Checkpoint'];
      return dataOf(api.POST('/api/v1/audit/verify', { body }));
    },
  });
  const saving = useMutation({
    async mutationFn() {
      const checkpoint = await dataOf(api.GET('/api/v1/audit/checkpoint'));
      download(
        `checkpoint-${checkpoint.sequence}.json`,
        new Blob([JSON.stringify(checkpoint)], { type: 'application/json' }),
      );
    },
  });
  const { data: result, isPending } = verifying;

  return (
    <div className="stack">
      <div className="actions">
        <button onClick={() => verifying.mutate(undefined)}>{text.verify}</button>
        <button onClick={() => saving.mutate()}>{text.saveCheckpoint}</button>
        <button onClick={() => picker.current?.click()}>{text.verifyAgainst}…</button>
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
      </div>
      <p role="status" className={result ? (result.valid ? 'verdict' : 'alarm') : undefined}>
        {isPending && text.loading}
        {result &&
          (result.valid
            ? text.whole(result.checked)
            : `${text.broken} ${result.firstBroken?.reason ?? ''} ${result.firstBroken?.recordId ?? ''}`)}
      </p>
      <Problem error={verifying.error ?? saving.error} />
    </div>
  );
}
