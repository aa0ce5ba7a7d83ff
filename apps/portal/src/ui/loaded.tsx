import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { withholdingIn } from '../api/client.js';
import { Withheld } from '../privacy/withheld.js';
import { useText } from '../text/language.js';
import { Problem } from './problem.js';

/** Shows what a query has, or why it has nothing. */
export function Loaded<T>({
  query,
  children,
}: {
  query: UseQueryResult<T>;
  children: (data: T) => ReactNode;
}): ReactNode {
  const text = useText();
  const withholding = withholdingIn(query.error);
  // What was read before a block began, or an opening ended, must not stay on the screen.
  if (withholding)
    return <Withheld patientId={withholding.patientId}>{text.refusals[withholding.why]}</Withheld>;
  return (
    <>
      {query.error && (
        <div className="actions">
          <Problem error={query.error} />
          <button onClick={() => void query.refetch()}>{text.retry}</button>
        </div>
      )}
      {query.data === undefined
        ? !query.error && <p className="quiet">{text.loading}</p>
        : children(query.data)}
    </>
  );
}
