import { headers as createHeaders } from '@nats-io/nats-core';
import { expect } from 'chai';
import { CloudEvent, HTTP } from 'cloudevents';
import { eventType } from 'rx-jeve';
import { originOf } from 'rx-jeve/bridge';
import { deadLetters, overJetStream, overNats } from 'rx-jeve/nats';
import { until } from '../../support/bridge/contract.js';
import { useWorld } from '../../support/nats/world.js';

const order = eventType('order');
const GOOD = { specversion: '1.0', type: 'order', id: '1', source: '/till', data: 'good' };
const json = (changes) => JSON.stringify({ ...GOOD, ...changes });
const withData = (text) => json({ data: 0 }).replace('"data":0', `"data":${text}`);

const REFUSED = [
  ['{"specversion":', /not valid JSON/],
  ['', /not valid JSON/],
  [new Uint8Array([0x22, 0xff, 0x22]), /UTF-8/],
  ['[]', /no JSON object/],
  ...['specversion', 'type', 'id', 'source'].map((name) => [json({ [name]: undefined }), RegExp(`${name} is missing`)]),
  [json({ specversion: '0.3' }), /specversion is not 1\.0/],
  [json({ id: 7 }), /attribute id is/],
  [json({ time: 'teatime' }), /no timestamp/],
  [json({ type: 'refund' }), /refund.*disagrees with its subject/],
  [json({ rxjeveformat: 2 }), /later format/],
  [withData('{"a":[{"__proto__":{"admin":true}}]}'), /payload\.a\.0\.__proto__/],
  [json().replace('{', '{"__proto__":{},'), /__proto__/],
  [withData('['.repeat(65) + ']'.repeat(65)), /nested more than 64 deep/],
  [withData('['.repeat(400_000) + ']'.repeat(400_000)), /nested more than 64 deep/],
];

const TRANSPORTS = {
  overNats: (connection) => overNats(connection, { prefix: 'shop' }),
  overJetStream: (connection, group) => overJetStream(connection, { stream: 'shop', group }),
};

for (const [name, over] of Object.entries(TRANSPORTS)) {
  describe(`${name} and other programs`, () => {
    const world = useWorld();

    async function receiving(types) {
      const side = world.join(over(await world.connect(), 'mailer'), { receive: types });
      const heard = [];
      side.events.on(types, (event) => void heard.push(event));
      await side.crossing.whenOpen();
      return { ...side, heard };
    }

    function publish({ body, headers: entries = {} }) {
      const headers = createHeaders();
      for (const [key, value] of Object.entries(entries)) headers.set(key, value);
      world.connection.publish('shop.order', body, Object.keys(entries).length > 0 ? { headers } : {});
    }

    it('writes what the cloudevents package reads', async () => {
      const subscription = world.connection.subscribe('shop.order', { max: 1 });
      await world.connection.flush();
      const { heard } = await receiving(order);
      world.join(over(await world.connect(), 'shop'), { send: order }).events.dispatch(order({ total: 3 }));
      const { value: message } = await subscription[Symbol.asyncIterator]().next();
      await until(() => heard.length === 1);

      const headers = { 'content-type': message.headers.get('Content-Type') };
      const event = HTTP.toEvent({ headers, body: message.string() });
      const { id, sender, time } = originOf(heard[0]);
      expect([headers['content-type'], event.validate()]).to.deep.equal(['application/cloudevents+json', true]);
      expect({ ...event }).to.deep.include({ type: 'order', data: { total: 3 }, id, source: sender });
      expect(Date.parse(event.time)).to.equal(time);
    });

    it('reads what that writes: structured, without its header, and in binary mode', async () => {
      const { heard, errors } = await receiving(order);
      const time = '2026-01-02T03:04:05.000Z';
      const made = (id) => new CloudEvent({ type: 'order', source: '/till', id, time, data: { id } });
      publish(HTTP.structured(made('a')));
      publish({ body: HTTP.structured(made('b')).body });
      publish(HTTP.binary(made('c')));
      await until(() => heard.length + errors.length === 3);
      expect(heard.map((event) => [event.payload, originOf(event)])).to.deep.equal(
        ['a', 'b', 'c'].map((id) => [{ id }, { id, sender: '/till', time: Date.parse(time), attempt: 1 }]),
      );
    });

    it("shows a foreign event's other attributes as metadata, and writes its own as extensions", async () => {
      const { heard } = await receiving(order);
      const attributes = { subject: 'till 4', dataschema: 'https://example.com/order', traceparent: '00-a-b-01' };
      const foreign = new CloudEvent({ type: 'order', source: '/till', data: {}, retries: '2', ...attributes });
      for (const message of [HTTP.structured(foreign), HTTP.binary(foreign)]) publish(message);
      await until(() => heard.length === 2);
      for (const event of heard) expect(originOf(event).metadata).to.deep.equal({ ...attributes, retries: '2' });

      const subscription = world.connection.subscribe('shop.order', { max: 1 });
      const own = { ...attributes, tenantId: 'a', id: 'not the id', empty: '' };
      await world.connection.flush();
      world.join(over(world.connection), { send: order, metadata: { capture: () => own } }).events.dispatch(order());
      const { value: message } = await subscription[Symbol.asyncIterator]().next();
      await until(() => heard.length === 3);
      expect(new CloudEvent(message.json())).to.include({ ...attributes, id: originOf(heard[2]).id });
      expect(originOf(heard[2]).metadata).to.deep.equal(own);
    });

    it('refuses each bad message with its reason, and takes the next', async () => {
      const { heard, errors } = await receiving(order);
      for (const [index, [body, reason]] of REFUSED.entries()) {
        publish({ body });
        publish({ body: json({ id: `${index}` }) });
        await until(() => heard.length > index);
        expect([errors.length, errors[index].code]).to.deep.equal([index + 1, 'invalid']);
        expect(errors[index].message).to.include('order').and.to.match(reason);
      }
      expect(heard.map(({ payload }) => payload)).to.deep.equal(REFUSED.map(() => 'good'));
      if (name === 'overNats') return;
      const letters = await deadLetters(world.connection, { stream: 'shop', group: 'mailer' });
      expect(letters.map(({ data, attempts, error }) => [Buffer.from(data), attempts, error.code])).to.deep.equal(
        REFUSED.map(([body]) => [Buffer.from(body), 1, 'invalid']),
      );
    });

    it('keeps odd names apart, and none is a wildcard', async () => {
      const names = [
        '*',
        '>',
        'a.*',
        'a.>',
        'a.b',
        'a b',
        'a%20b',
        'a_20b',
        '',
        '%',
        '.',
        'a..b',
        'größe',
        '🫖',
        'a/b',
        'a\r\nb',
      ];
      const types = names.map((each) => eventType(each));
      const { heard, errors } = await receiving(types);
      const sender = world.join(over(await world.connect(), 'the shop.*'), { send: types });
      await Promise.all(types.map((type) => sender.events.dispatchAsync(type(type.name))));
      await until(() => heard.length === names.length);
      await world.connection.flush();
      expect(heard.map(({ type, payload }) => [type, payload])).to.have.deep.members(names.map((each) => [each, each]));
      expect([errors, sender.failures]).to.deep.equal([[], []]);
    });
  });
}
