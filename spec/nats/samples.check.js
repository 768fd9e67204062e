import { expectToPrint, samples } from '../docs/samples.js';
import { useWorld } from '../support/nats/world.js';

describe('the documentation, with a server', () => {
  const world = useWorld();
  for (const sample of samples.filter(({ needsServer }) => needsServer)) {
    it(`prints what it says in ${sample.title}`, () => expectToPrint(sample, { NATS_URL: world.server.servers }));
  }
});
