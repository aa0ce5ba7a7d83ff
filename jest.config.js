const jsc = {
  target: 'es2023',
  parser: { syntax: 'typescript', decorators: true },
  transform: { legacyDecorator: true, decoratorMetadata: true, useDefineForClassFields: false },
  experimental: { keepImportAttributes: true },
};

export default {
  roots: ['apps', 'libs', 'test'],
  testMatch: ['**/*.test.ts', '**/*.spec.ts'],
  extensionsToTreatAsEsm: ['.ts'],
  transform: { '\\.ts$': ['@swc/jest', { jsc }] },
  moduleNameMapper: {
    '^@fastify/middie$': '<rootDir>/test/support/no-middie.js',
    '^#api/(.*)\\.js$': '<rootDir>/apps/api/src/$1',
    '^#(scoring|fhir-mapping)$': '<rootDir>/libs/$1/src/index.ts',
    '^(\\.{1,2}/.*)\\.js$': '$1',
  },
  globalSetup: '<rootDir>/test/support/global-setup.js',
  globalTeardown: '<rootDir>/test/support/global-teardown.js',
  testSequencer: '<rootDir>/test/support/sequencer.js',
  testTimeout: 60_000,
  // A test file spends much of its time waiting for timers and the disk, so two cores carry three.
  maxWorkers: 3,
};
