import { expect } from 'chai';
import { request } from 'rx-jeve';
import { overJetStream, overNats } from 'rx-jeve/nats';
import { firstValueFrom } from 'rxjs';
import { casesFor, runCase } from '../support/bridge/contract.js';
import { serve } from '../support/bridge/far-side.js';
import { ping, pong, rejectionOf } from '../support/fixtures.js';
import { useWorld } from '../support/nats/world.js';

const TRANSPORTS = {
  overNats: {
    traits: { order: true, concurrency: true },
    over: (connection) => overNats(connection, { prefix: 'contract' }),
  },
  overJetStream: { traits: {}, over: (connection, group) => overJetStream(connection, { stream: 'contract', group }) },
};

for (const [name, { traits, over }] of Object.entries(TRANSPORTS)) {
  describe(`the contract of a transport: ${name}`, () => {
    const world = useWorld();
    async function start() {
      const far = serve(over(await world.connect(), 'far'));
      await far.crossing.whenOpen();
      return { transport: over(await world.connect(), 'near'), kill: () => far.events.close() };
    }
    for (const each of casesFor(traits)) it(each.title, () => runCase(each, start, traits));

    it('says in a RequestError that no answer comes back this way', async () => {
      const { events } = world.join(over(world.connection, 'near'), { send: ping, receive: pong });
      const { message } = await rejectionOf(firstValueFrom(request(events, ping(), pong)));
      expect(message).to.include('although the far work may run');
    });
  });
}
