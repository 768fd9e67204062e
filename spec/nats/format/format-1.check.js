// Users' streams hold these messages and consumers for good. Add to the fixtures, and never change one.
import { readFileSync } from 'node:fs';
import { headers as createHeaders } from '@nats-io/nats-core';
import { expect } from 'chai';
import { eventType } from 'rx-jeve';
import { originOf } from 'rx-jeve/bridge';
import { deadLetters, overJetStream } from 'rx-jeve/nats';
import { until } from '../../support/bridge/contract.js';
import { useWorld } from '../../support/nats/world.js';

const { events, letters } = JSON.parse(readFileSync(new URL('../format-1/messages.json', import.meta.url)));
const wanted = events.filter(({ reads }) => reads);
const types = [...new Set(wanted.map(({ reads }) => reads.type))].map((name) => eventType(name));
const GROUP = { stream: 'shop', group: 'mail room' };

describe('a stream in format 1', () => {
  const world = useWorld();

  async function store(name, messages) {
    await world.manager.streams.add({ name, subjects: [`${name}.>`] });
    for (const { subject, body, headers: entries } of messages) {
      const headers = createHeaders();
      for (const [key, value] of Object.entries(entries)) headers.set(key, value);
      await world.manager.jetstream().publish(subject, body, { headers });
    }
  }

  async function read() {
    const mailer = world.join(overJetStream(world.connection, GROUP), { receive: types });
    const heard = [];
    mailer.events.on(
      types,
      (event) => void heard.push({ type: event.type, payload: event.payload, ...originOf(event) }),
    );
    await mailer.crossing.whenOpen();
    for (const { consumer } of wanted) await until(() => world.isDone('shop', consumer));
    expect(mailer.errors).to.deep.equal([]);
    return heard;
  }

  it('is read whole, through consumers of the same names', async () => {
    await store('shop', events);
    const origin = { sender: 'k3', time: Date.UTC(2026, 11, 20, 12), attempt: 1 };
    expect(await read()).to.have.deep.members(
      wanted.map(({ reads: { bytes, payload, ...rest } }) => ({
        ...origin,
        ...rest,
        payload: bytes ? new Uint8Array(bytes) : payload,
      })),
    );
  });

  it('has dead letters that are listed and retried', async () => {
    await store('shop', events);
    await store('shop-dead-letters', letters);
    const listed = await deadLetters(world.connection, GROUP);
    expect(listed).to.have.length(letters.length);
    for (const [index, { reads }] of letters.entries()) expect(listed[index]).to.deep.include(reads);

    for (const letter of listed) await letter.retry();
    const orders = (await read()).filter(({ type }) => type === 'order');
    expect(orders.map(({ id }) => id)).to.deep.equal(['k3-1', 'k3-6', 'k3-9', 'k3-6']);
  });

  it('is what a bridge writes', async () => {
    const [order] = types;
    const mailer = world.join(overJetStream(world.connection, { ...GROUP, maxAttempts: 1 }), { receive: order });
    mailer.events.on(order, () => Promise.reject(Object.assign(new RangeError('no such address'), { code: 'E_MAIL' })));
    const shop = world.join(overJetStream(world.connection, { stream: 'shop', group: 'shop' }), { send: order });
    shop.events.on(order, () => {});
    shop.events.dispatch(order(events[0].reads.payload));
    await until(() => mailer.errors.length > 0);

    const [[event], [letter]] = [await world.stored('shop'), await world.stored('shop-dead-letters')];
    const { id, source, time } = event.json();
    expect([event.subject, event.json()]).to.deep.equal([
      'shop.order',
      { ...JSON.parse(events[0].body), id, source, time },
    ]);
    expect(event.headers.get('Nats-Msg-Id')).to.equal(`${source} ${id}`);
    expect([letter.subject, letter.string()]).to.deep.equal([letters[0].subject, event.string()]);
    const cover = JSON.parse(letters[0].headers['Rx-Jeve-Dead-Letter']);
    expect(JSON.parse(letter.headers.get('Rx-Jeve-Dead-Letter'))).to.deep.equal({ ...cover, sequence: 1, attempts: 1 });
  });
});
