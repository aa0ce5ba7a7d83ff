import { execFile } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { routeFacts } from '../../scripts/contract/routes.js';
import { scratchDir } from '../support/server.js';
import { sharedSite } from '../support/site.js';

const pinnedFile = (release) => `test/fixtures/${release}/contract.json`;
const releases = readdirSync('test/fixtures').filter((release) => existsSync(pinnedFile(release)));

const { openApi } = await sharedSite();
const served = join(scratchDir(), 'openapi.json');
writeFileSync(served, JSON.stringify(openApi));
const { stdout } = await promisify(execFile)(process.execPath, ['scripts/describe-contract.js', '.', served]);
const today = JSON.parse(stdout);

/** What was offered must still be, and nothing more may be required of a caller. */
function breaksBetween(released, current) {
  const isDemand = (fact) => fact.startsWith('requires ');
  return Object.entries(released).flatMap(([subject, before]) => {
    const now = current[subject];
    if (!now) return [`${subject} is gone`];
    return [
      ...before
        .filter((fact) => !isDemand(fact) && !now.includes(fact))
        .map((fact) => `${subject} lost: ${fact}`),
      ...now
        .filter((fact) => isDemand(fact) && !before.includes(fact))
        .map((fact) => `${subject} now ${fact}`),
    ];
  });
}

test.each(releases)('every route, field, setting, command and export of release %s is kept', (release) => {
  expect(breaksBetween(JSON.parse(readFileSync(pinnedFile(release), 'utf8')), today)).toEqual([]);
});

describe('a change to the API', () => {
  const route = '/api/v1/news/calculate';
  const contractOf = (document) => {
    const contract = {};
    for (const [subject, fact] of routeFacts(document)) (contract[subject] ??= []).push(fact);
    return contract;
  };
  function breaksAfter(change) {
    const changed = JSON.parse(JSON.stringify(openApi));
    const operation = changed.paths[route].post;
    const schemaOf = ({ content }) =>
      changed.components.schemas[content['application/json'].schema.$ref.split('/').at(-1)];
    const [request, reply] = [operation.requestBody, operation.responses[200]].map(schemaOf);
    change({ paths: changed.paths, operation, request, reply });
    return breaksBetween(contractOf(openApi), contractOf(changed));
  }

  test('that only adds is no break', () => {
    const breaks = breaksAfter(({ paths, operation, request, reply }) => {
      paths['/api/v1/new'] = { post: operation };
      operation['x-roles'].push('auditor');
      operation.parameters.push({ name: 'new', in: 'query', schema: { type: 'string' } });
      request.properties.new = { type: 'object', properties: { id: { type: 'string' } }, required: ['id'] };
      reply.properties.new = { type: 'string' };
      reply.required.push('new');
    });
    expect(breaks).toEqual([]);
  });

  test.each([
    ['is gone', ({ paths }) => delete paths[route]],
    ['lost: role clinician', ({ operation }) => (operation['x-roles'] = ['auditor'])],
    ['lost: status 200', ({ operation }) => (operation.responses = { 201: operation.responses[200] })],
    ['lost: header accept-language', ({ operation }) => (operation.parameters = [])],
    ['request.ruleSet is gone', ({ request }) => delete request.properties.ruleSet],
    ['request now requires ruleSet', ({ request }) => request.required.push('ruleSet')],
    ['reply.score lost: number', ({ reply }) => (reply.properties.score.type = 'string')],
    ['reply.score lost: always', ({ reply }) => (reply.required = [])],
    ['reply.score lost: not null', ({ reply }) => (reply.properties.score.nullable = true)],
  ])('that takes away is a break: %s', (expected, change) => {
    expect(breaksAfter(change)).toContain(`POST ${route} ${expected}`);
  });
});
