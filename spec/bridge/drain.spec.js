import { expect } from 'chai';
import { drain, eventType, respond } from 'rx-jeve';
import { bridge, overChannel, overPort } from 'rx-jeve/bridge';
import { until } from '../support/bridge/contract.js';
import { create } from '../support/bus.js';
import { deferred, payloadOf, ping, pong, record } from '../support/fixtures.js';
import { closeAfter } from '../support/hooks.js';

const hold = eventType('hold');

describe('a bus that drains, with a bridge on a channel', () => {
  /** A tab that answers each `ping` when `gate` opens, one that asks, and one that asks and will drain. */
  function createTabs(options) {
    const [server, other, own] = [create(), create(), create()].map(({ events }) => events);
    const gate = deferred();
    const asked = record(server.observe(ping));
    respond(server, ping, ({ payload }) => gate.promise.then(() => pong(payload)));
    bridge(server, overChannel('drain'), { receive: ping, send: pong });
    for (const events of [other, own]) bridge(events, overChannel('drain'), { send: ping, receive: pong, ...options });
    other.on(pong, () => {});
    return { other, own, gate, asked };
  }

  async function hearWhileDraining({ other, own, gate, asked }, ask) {
    const [heard, work] = [record(own.observe(pong), payloadOf), deferred()];
    other.dispatch(ping('other'));
    await until(() => asked.length === 1);
    ask();
    await until(() => asked.length === 2);
    own.on(hold, () => work.promise);
    own.dispatch(hold());
    const drained = drain(own);
    gate.resolve();
    await until(() => heard.includes('own'));
    work.resolve();
    await drained;
    return heard;
  }

  for (const [ids, options] of Object.entries({
    'of their own': {},
    'that idOf makes equal': { idOf: () => 'same' },
  })) {
    it(`takes only the answers to its own questions, with ids ${ids}`, async () => {
      const tabs = createTabs(options);
      expect(await hearWhileDraining(tabs, () => tabs.own.dispatch(ping('own')))).to.deep.equal(['own', '|']);
    });
  }

  it('takes the answer to a question that it has passed on', async () => {
    const [tabs, worker, { port1, port2 }] = [createTabs(), create().events, new MessageChannel()];
    closeAfter(port1);
    bridge(tabs.own, overPort(port1), { receive: ping });
    bridge(worker, overPort(port2), { send: ping });
    expect(await hearWhileDraining(tabs, () => worker.dispatch(ping('own')))).to.deep.equal(['own', '|']);
  });
});
