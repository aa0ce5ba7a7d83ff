// Prints what a built Vaka promises to programs: routes, fields, settings, commands and library exports.
// To pin a release, so that test/upgrades/released-contract.test.ts holds every later one to it:
//
//   node scripts/describe-contract.js FOLDER > test/fixtures/VERSION/contract.json
//
// A second argument names an OpenAPI document to read in place of the one that was built.
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { commandFacts } from './contract/commands.js';
import { libraryFacts } from './contract/libraries.js';
import { routeFacts } from './contract/routes.js';
import { settingFacts } from './contract/settings.js';

const folder = resolve(process.argv[2] ?? '.');
const openApi = JSON.parse(readFileSync(process.argv[3] ?? join(folder, 'dist/openapi.json'), 'utf8'));

const contract = new Map();
for (const facts of [routeFacts(openApi), settingFacts(folder), commandFacts(folder), libraryFacts(folder)])
  for await (const [subject, fact] of facts)
    contract.set(subject, (contract.get(subject) ?? new Set()).add(fact));

// One line a subject keeps the file short, and lets it be searched.
const lines = [...contract].map(
  ([subject, facts]) => `${JSON.stringify(subject)}: ${JSON.stringify([...facts])}`,
);
console.log(`{\n${lines.join(',\n')}\n}`);
