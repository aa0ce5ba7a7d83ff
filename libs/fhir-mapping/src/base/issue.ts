/** One thing that is wrong with a resource. */
export interface Issue {
  /** The element, in FHIRPath: `Observation.note[0].time`. */
  expression: string;
  /** Continues a sentence that starts with the expression. */
  problem: string;
  code:
    | 'structure'
    | 'required'
    | 'value'
    | 'code-invalid'
    | 'invariant'
    | 'extension'
    | 'not-found'
    | 'business-rule';
}

export function issue(expression: string, problem: string, code: Issue['code'] = 'value'): Issue {
  return { expression, problem, code };
}

/** A value as a message may quote it. */
export function quoted(value: unknown): string {
  return typeof value === 'string' ? JSON.stringify(value.slice(0, 80)) : String(value);
}
