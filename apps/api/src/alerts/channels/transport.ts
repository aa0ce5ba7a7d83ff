import type { AlertMessage } from '../alert-message.js';

/** One protocol. `openChannel` adds the deadline and the wording of failures. */
export interface Transport {
  /** How long the receiver may take. An attempt that is given up too soon often ends in two messages. */
  timeoutMs: number;
  /** Lets go of its connection and settles as soon as `signal` aborts. */
  send(message: AlertMessage, signal: AbortSignal): Promise<void>;
  close(): void;
}

export interface RefusalTerms extends ErrorOptions {
  /** By the protocol, the same message must not be tried again. */
  isFinal?: boolean;
  retryAfterMs?: number;
}

/** The receiver answered, and the answer was no. The message may be shown to a clinician. */
export class Refusal extends Error {
  constructor(
    message: string,
    readonly terms: RefusalTerms,
  ) {
    super(message, terms);
  }
}
