import type { AlertMessage } from '../alert-message.js';

/** One protocol. `openChannel` adds the deadline and the wording of failures. */
export interface Transport {
  /** Lets go of its connection and settles as soon as `signal` aborts. */
  send(message: AlertMessage, signal: AbortSignal): Promise<void>;
  close(): void;
}

/** The receiver answered, and the answer was no. The message may be shown to a clinician. */
export class Refusal extends Error {}
