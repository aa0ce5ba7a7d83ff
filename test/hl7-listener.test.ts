import { connectMllp, hl7PortOf, hl7Settings, messageOf } from './support/hl7.js';
import { startSite } from './support/site.js';
const site = await startSite(hl7Settings());
test('a type that Vaka does not take gets AR, and is listed', async () => {
  const pas = await connectMllp(await hl7PortOf(site.server));
  expect(await pas.send(messageOf('ORM^O01', []))).toMatchObject({ code: 'AR', condition: '200' });
  expect((await site.newProvider().integration.get('/api/v1/hl7/refused')).body.items).toHaveLength(1);
});
