import { wardOf } from '../support/fhir.js';
import { codeBlocksOf } from '../support/manual.js';
import { sharedSite } from '../support/site.js';

/** Notes the ids that a reply gives for the `{names}` in the page. */
function learn(ids, shown, actual) {
  const [, name] = /^\{(\w+)\}$/.exec(typeof shown === 'string' ? shown : '') ?? [];
  if (name) ids[name] ??= actual;
  else if (shown && typeof shown === 'object')
    for (const [field, value] of Object.entries(shown)) learn(ids, value, actual?.[field]);
}

test('each request in the manual’s shift gets the reply that it shows', async () => {
  const provider = (await sharedSite()).newProvider();
  const { ward, bed } = await wardOf(provider);
  const ids = { ward: ward.id, bed: bed.id, careUnit: ward.managingOrganization.reference.split('/')[1] };
  const filled = (text) => text.replace(/\{(\w+)\}/g, (_, name) => ids[name]);

  const exchanges = codeBlocksOf('wards.md').filter(({ language }) => language === 'http');
  expect(exchanges.length).toBeGreaterThan(10);
  for (const { code } of exchanges) {
    const [request, status, shown] = code.split(/^(\d{3}) .*\n/m);
    const [head, body] = filled(request).trim().split('\n\n');
    const [line, ...headers] = head.split('\n');
    const reply = await provider.nurse.send(
      ...line.split(' '),
      body,
      Object.fromEntries(headers.map((header) => header.split(': '))),
    );

    learn(ids, JSON.parse(shown), reply.body);
    expect({ line, ...reply }).toMatchObject({
      line,
      status: Number(status),
      body: JSON.parse(filled(shown)),
    });
  }
});
