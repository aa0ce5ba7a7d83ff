/** Streams, metrics and `/health/ready` name a problem by one of these, so none may be renamed. */
export const problemCodes = [
  'cannot-record',
  'cannot-climb',
  'cannot-send',
  'cannot-update-boards',
  'wrong-clock',
] as const;

export type ProblemCode = (typeof problemCodes)[number];

/** A job or a deadline that is this late is stuck, and not merely busy. */
export const stuckAfterSeconds = 30;

export interface Problem {
  code: ProblemCode;
  /** For an operator. Anyone can read it, so it names no patient and quotes no error. */
  message: string;
  /** Whose boards are told. Without it, all are. */
  careProviders?: string[];
}

export interface HealthCheck {
  code: ProblemCode;
  /** Gives what is wrong, or nothing. It runs every few seconds, and reads the database only through `Probes`. */
  run(): Promise<Omit<Problem, 'code'> | undefined> | Omit<Problem, 'code'> | undefined;
}
