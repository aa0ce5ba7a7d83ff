/** Something the operator has to mend before Vaka can run. Its message is shown without a stack trace. */
export class SetupError extends Error {}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
