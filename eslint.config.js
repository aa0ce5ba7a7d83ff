import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import reactHooks from 'eslint-plugin-react-hooks';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** A module of the API imports from its own row and the rows below it. */
const layers = [
  ['hl7'],
  ['bedside', 'fhir'],
  ['assessments', 'alerts'],
  ['wards'],
  ['vitals', 'privacy'],
  ['patients'],
  ['directory'],
  ['record', 'scoring'],
  ['audit'],
  ['auth'],
  ['platform'],
];

const forwardRef = {
  name: '@nestjs/common',
  importNames: ['forwardRef'],
  message: 'Remove the cycle instead.',
};

const readingTheClock = [
  'MemberExpression[object.name=/^(Date|DateTime)$/][property.name="now"]',
  'NewExpression[callee.name="Date"][arguments.length=0]',
  'CallExpression[callee.object.name="DateTime"][callee.property.name=/^(local|utc)$/][arguments.length=0]',
  'TemplateElement[value.raw=/\\b(now|statement_timestamp)\\(\\)/]',
].map((selector) => ({
  selector,
  message: 'Take the time of day from Clock or currentTime(), and a duration from performance.now().',
}));

const mayReadOwnClock = [
  'apps/api/src/platform/clock.ts',
  // The doctor's task is to compare this machine's clock with others.
  'apps/api/src/doctor/**',
  // Released migrations give two columns the database's time as their default.
  'apps/api/src/platform/migrations/**',
];

const importsRunOneWay = layers.map((layer, index) => ({
  files: layer.map((module) => `apps/api/src/${module}/**`),
  rules: {
    'no-restricted-imports': [
      'error',
      {
        paths: [forwardRef],
        patterns: layers
          .slice(0, index)
          .flat()
          .map((module) => ({
            regex: `^(\\.\\./)+${module}/`,
            message: `${module} is a higher layer.`,
          })),
      },
    ],
  },
}));

export default defineConfig(
  { ignores: ['dist', '.vaka'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['**/*.ts'],
    extends: [typescript.configs.recommended],
    rules: { '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }] },
  },
  {
    files: ['{apps,libs}/*/src/**/*.{ts,tsx}'],
    ignores: ['**/*.spec.ts'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts', '.tsx'],
      'import-x/resolver-next': [createNodeResolver({ extensionAlias: { '.js': ['.ts', '.tsx', '.js'] } })],
    },
    rules: {
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-confusing-void-expression': [
        'error',
        { ignoreArrowShorthand: true, ignoreVoidReturningFunctions: true },
      ],
      '@typescript-eslint/no-extraneous-class': ['error', { allowWithDecorator: true }],
      // Request and reply classes exist to carry decorators. Their values are plain objects.
      '@typescript-eslint/no-misused-spread': 'off',
      '@typescript-eslint/no-unsafe-class-instance-assignment': 'off',
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
    },
  },
  importsRunOneWay.map((rule) => ({ ...rule, ignores: ['**/*.spec.ts'] })),
  {
    files: ['apps/api/src/**'],
    ignores: [...mayReadOwnClock, '**/*.spec.ts'],
    rules: { 'no-restricted-syntax': ['error', ...readingTheClock] },
  },
  {
    files: ['apps/api/src/**'],
    ignores: [
      'apps/api/src/{platform,audit,doctor}/**',
      'apps/api/src/record/{scoped-repository,unit-of-work}.ts',
      '**/*.spec.ts',
    ],
    rules: {
      'no-restricted-syntax': [
        'error',
        ...readingTheClock,
        {
          selector:
            'CallExpression[callee.property.name=/^(where|orWhere)$/][callee.object.type!="ThisExpression"]',
          message: 'Use andWhere, which keeps the wall between care providers in the statement.',
        },
      ],
    },
  },
  {
    files: ['apps/portal/src/**', 'apps/portal/public/*.js'],
    extends: [reactHooks.configs.flat.recommended],
    languageOptions: { globals: globals.browser },
    rules: {
      'no-restricted-imports': [
        'error',
        { patterns: [{ regex: '^#api/|/api/src/', message: 'The portal uses the public API only.' }] },
      ],
    },
  },
  {
    files: ['libs/*/src/**'],
    ignores: ['**/*.spec.ts'],
    rules: {
      'no-restricted-imports': [
        'error',
        { patterns: [{ regex: '^(node:|@nestjs/|#api/)|/apps/', message: 'The libraries are pure.' }] },
      ],
      'no-restricted-properties': [
        'error',
        { object: 'Date', property: 'now', message: 'Pass the time in.' },
      ],
    },
  },
);
