export const limits = {
  bodyBytes: 5 * 1024 * 1024,
  nesting: 64,
  bundleEntries: 500,
  pageSize: 500,
  /** Values in a body outside FHIR, where the largest honest request has a few dozen. */
  bodyValues: 1000,
  faultsInReply: 100,
} as const;
