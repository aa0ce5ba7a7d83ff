import { Component } from 'react';
import type { ReactNode } from 'react';
import { api, dataOf, patience, Refusal } from '../api/client.js';
import { useText } from '../text/language.js';
import type { Text } from '../text/language.js';
import { headingOf } from '../text/measurements.js';
import { useOnce } from './use-once.js';

/** A message that is already in the user's language. In a form, it is shown at the field that is named. */
export class Notice extends Error {
  constructor(
    message: string,
    readonly field?: string,
  ) {
    super(message);
  }
}

export interface Explanation {
  message: string;
  field?: string;
}

/** Says in the user's language why a request failed. The server's own messages are English, and for programmers. */
export function explain(error: unknown, text: Text): Explanation[] {
  if (error instanceof Notice) return [{ message: error.message, field: error.field }];
  if (!(error instanceof Refusal) || error.status >= 500) return [{ message: text.unreachable }];
  if (error.status === 401) return [{ message: text.signedOut }];
  const byStatus = text.refusalsByStatus[error.status] ?? text.refusedForUnknownReason(error.message);
  const explained = error.faults.map(({ code, field, type, withheld }): Explanation => {
    if (withheld) return { message: text.refusals[withheld.cause] };
    // A newer server may have a code that this page was built without.
    const known = code && (text.refusalsByCode[code] as string | undefined);
    if (type) return { field: type, message: `${headingOf(type, text)}: ${known ?? text.valueRefused}` };
    return { field, message: known ?? (field && error.status !== 409 ? text.valueRefused : byStatus) };
  });
  const distinct = new Map(explained.map((each) => [each.message, each]));
  return distinct.size > 0 ? [...distinct.values()] : [{ message: byStatus }];
}

export const inWords = (error: unknown, text: Text): string =>
  explain(error, text)
    .map(({ message }) => message)
    .join(' ');

export function Problem({ error, children }: { error: Error | null; children?: ReactNode }): ReactNode {
  const text = useText();
  return (
    error && (
      <p className="problem" role="alert">
        {children} {inWords(error, text)}
      </p>
    )
  );
}

/** A browser never asks again for a script that it failed to fetch, and a reload without a network would end the round. */
function Reload(): ReactNode {
  const text = useText();
  const reloading = useOnce(async () => {
    await dataOf(api.GET('/health/live', { signal: patience() }));
    location.reload();
  });
  return (
    <div className="actions">
      <button aria-busy={reloading.isPending} onClick={() => reloading.mutate()}>
        {text.reloadPage}
      </button>
      <Problem error={reloading.error} />
    </div>
  );
}

/** A wall screen must never go blank without a word. */
export class CrashGuard extends Component<{ message: string; children: ReactNode }, { hasCrashed: boolean }> {
  state = { hasCrashed: false };

  static getDerivedStateFromError(): { hasCrashed: boolean } {
    return { hasCrashed: true };
  }

  render(): ReactNode {
    return this.state.hasCrashed ? (
      <div className="stack">
        <p className="alarm" role="alert">
          {this.props.message}
        </p>
        <Reload />
      </div>
    ) : (
      this.props.children
    );
  }
}
