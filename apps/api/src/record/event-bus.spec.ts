import { EventBus } from './event-bus.js';

class Happened {}

test('listeners run in the stated order of their modules, whichever was registered first', async () => {
  const bus = new EventBus();
  for (const module of ['fhir', 'wards', 'alerts'])
    bus.on(Happened, module, async (_, heard) => void heard.push(module));
  const heard = [];
  await bus.publish(new Happened(), heard);
  expect(heard).toEqual(['wards', 'alerts', 'fhir']);
});

test('a module cannot listen twice to one event, since nothing would order the two', () => {
  const bus = new EventBus();
  bus.on(Happened, 'wards', async () => undefined);
  expect(() => bus.on(Happened, 'wards', async () => undefined)).toThrow('wards already listens to Happened');
});
