import { Logger } from '@nestjs/common';
import { JsonLogger } from './json-logger.js';
import { LogOutput } from './log-output.js';
import { Settings } from './settings.js';

function linesOf(log) {
  let text = '';
  const output = new LogOutput((bytes) => ((text += bytes), bytes.length));
  Logger.overrideLogger(new JsonLogger(new Settings({}), output));
  log(new Logger('Test'));
  output.flush();
  return (text.match(/.+/g) ?? []).map((line) => JSON.parse(line));
}

const error = Object.assign(
  new Error('Key (name)=(Testsson)\n    at Testsson', { cause: new Error('Testsson') }),
  {
    code: '23505',
    parameters: ['Testsson'],
  },
);

test('a line has its level, its message and its fields', () => {
  expect(linesOf((logger) => logger.warn('A token was refused', { requestId: '1' }))).toMatchObject([
    { level: 'warn', msg: 'A token was refused', requestId: '1' },
  ]);
});

test('an error is logged by its kind, code and place', () => {
  expect(linesOf((logger) => logger.error('Request failed', { error }))).toMatchObject([
    { msg: 'Request failed', error: { kind: 'Error', code: '23505', cause: { kind: 'Error' } } },
  ]);
});

test.each([
  ['as a field', ['Request failed', { error }]],
  ['by itself', [error]],
  ['after a message', ['Request failed', error]],
  ['as its message and stack', [error.message, error.stack]],
])('no word of an error reaches the log when it is passed %s', (_, [message, ...details]) => {
  const lines = linesOf((logger) => logger.error(message, ...details));
  expect(lines).toMatchObject([{ level: 'error' }]);
  expect(JSON.stringify(lines)).not.toContain('Testsson');
});

test('Nest’s list of modules and routes is left out', () => {
  expect(linesOf(() => new Logger('RouterExplorer').log('Mapped {/health, GET} route'))).toEqual([]);
});
