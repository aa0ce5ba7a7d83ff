import { Component } from 'react';
import type { ReactNode } from 'react';
import { Refusal, withholdingIn } from '../api/client.js';
import { useText } from '../text/language.js';

/** A message that is already in the user's language. */
export class Notice extends Error {}

export function Problem({ error, children }: { error: Error | null; children?: ReactNode }): ReactNode {
  const text = useText();
  if (!error) return null;
  const isExplained = error instanceof Notice || (error instanceof Refusal && error.status < 500);
  const withholding = withholdingIn(error);
  const explanation = withholding ? text.refusals[withholding.why] : error.message;
  const message =
    error instanceof Refusal && error.status === 401
      ? text.signedOut
      : isExplained
        ? explanation
        : text.unreachable;
  return (
    <p className="problem" role="alert">
      {children} {message}
    </p>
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
      <p className="alarm" role="alert">
        {this.props.message}
      </p>
    ) : (
      this.props.children
    );
  }
}
