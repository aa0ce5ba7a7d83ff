import Sequencer from '@jest/test-sequencer';

/**
 * Jest starts the slowest files first when it has timed them before, and else the largest. Size says little here, so
 * on a first run the journeys go before the specs. No core then waits idle for a long journey at the end.
 */
export default class JourneysFirst extends Sequencer {
  async sort(tests) {
    const sorted = await super.sort(tests);
    const isUntimedSpec = ({ path, duration }) => duration === undefined && path.endsWith('.spec.ts');
    return [...sorted.filter((test) => !isUntimedSpec(test)), ...sorted.filter(isUntimedSpec)];
  }
}
