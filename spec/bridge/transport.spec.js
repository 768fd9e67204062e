import { expect } from 'chai';
import { createEventBus, respond } from 'rx-jeve';
import { bridge, overPort } from 'rx-jeve/bridge';
import sinon from 'sinon';
import { ping, pong, range, sleep } from '../support/fixtures.js';
import { closeAfter } from '../support/hooks.js';

describe("a user's transport", () => {
  const question = (id, payload, more) => ({ type: 'ping', id, time: 1, via: ['client'], payload, ...more });

  /** Gives `events` a bridge whose connection has further `members`. */
  function connect(events, members) {
    const side = { sent: [] };
    const transport = {
      connect(endpoint) {
        side.endpoint = endpoint;
        endpoint.open();
        return { ...members, send: (envelope) => void side.sent.push(envelope), close() {} };
      },
    };
    bridge(events, transport, { receive: ping, send: pong });
    return side;
  }

  for (const name of ['acknowledge', 'declines']) {
    it(`keeps a member ${name} to itself`, async () => {
      const [events, member] = [closeAfter(createEventBus()), sinon.spy()];
      respond(events, ping, () => pong(1));
      const { endpoint, sent } = connect(events, { [name]: member });
      await endpoint.receive(question('1'));
      expect(sent).to.have.length(1);
      expect(member.called).to.equal(false);
    });
  }

  it('gets each answer for its own question, although their envelopes share a correlationId', async () => {
    const [gateway, worker] = range(2).map(() => closeAfter(createEventBus()));
    const { port1, port2 } = new MessageChannel();
    respond(worker, ping, ({ payload }) => sleep(payload).then(() => pong(payload)), { concurrency: 'merge' });
    bridge(worker, overPort(closeAfter(port2)), { receive: ping, send: pong });
    bridge(gateway, overPort(port1), { send: ping, receive: pong });
    const { endpoint, sent } = connect(gateway);
    await Promise.all(
      [1, 30].map((each) => endpoint.receive(question(`${each}`, each, { correlationId: 'checkout' }))),
    );
    expect(sent.map(({ replyTo, payload }) => [replyTo, payload])).to.deep.equal([
      ['ping 1', 1],
      ['ping 30', 30],
    ]);
  });
});
