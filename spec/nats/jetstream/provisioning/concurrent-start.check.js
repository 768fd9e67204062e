import { expect } from 'chai';
import { eventType } from 'rx-jeve';
import { overJetStream } from 'rx-jeve/nats';
import { range } from '../../../support/fixtures.js';
import { useWorld } from '../../../support/nats/world.js';

const order = eventType('order');

describe('instances that make one stream at the same moment', () => {
  const world = useWorld();

  it('all open their bridge, in each of 200 starts', async () => {
    const connections = await Promise.all(range(4).map(() => world.connect()));
    for (const start of range(200)) {
      const sides = connections.map((each) =>
        world.join(overJetStream(each, { stream: `shop${start}` }), { send: order }),
      );
      await Promise.all(sides.map(({ crossing }) => crossing.whenOpen()));
      expect(sides.flatMap(({ errors }) => errors)).to.deep.equal([]);
      for (const { events } of sides) events.close();
    }
  });
});
