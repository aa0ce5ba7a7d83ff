import { readdirSync, readFileSync } from 'node:fs';

test('Nest still keeps each request in the WeakMap that nest-patch.ts turns off', () => {
  const source = readFileSync('node_modules/@nestjs/core/router/router-execution-context.js', 'utf8');
  expect(source).toContain('lateHandlerStreams = new WeakMap');
  expect(/^ +settleHandlerStreams\(.*\n.*/m.exec(source)?.[0]).toContain('lateHandlerStreams.set(');
});

test('no route has an interceptor, whose late streams nest-patch.ts would leave open', () => {
  const sources = readdirSync('apps/api/src', { recursive: true }).filter((name) => name.endsWith('.ts'));
  const intercepts = (name) =>
    /UseInterceptors|useGlobalInterceptors|APP_INTERCEPTOR/.test(
      readFileSync(`apps/api/src/${name}`, 'utf8'),
    );
  expect(sources.filter(intercepts)).toEqual([]);
});
