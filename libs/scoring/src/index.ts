export * from './built-in.js';
export * from './measurement.js';
export * from './response-policy.js';
export * from './rounding.js';
export * from './rule-files.js';
export * from './rule-set.js';
export * from './score.js';
