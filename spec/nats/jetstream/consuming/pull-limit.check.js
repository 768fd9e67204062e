// How much the pulls of a bridge ask for.
import { expect } from 'chai';
import { eventType } from 'rx-jeve';
import { originOf } from 'rx-jeve/bridge';
import { until } from '../../../support/bridge/contract.js';
import { range } from '../../../support/fixtures.js';
import { order, shopOf } from '../../../support/nats/shop.js';
import { useWorld } from '../../../support/nats/world.js';

const MAX_PENDING = 64 * 2 ** 20;
const typesOf = (length) => range(length).map((index) => eventType(`type${index}`));

describe('the pulls of a bridge', () => {
  const world = useWorld();
  const { stream, mailer, letters, send, needs } = shopOf(world);

  /** Notes each pull as its client sends it. `mostBytes` is the most that the open ones could ever have brought. */
  function watchPulls(connection) {
    const watch = { pulls: [], mostBytes: 0 };
    const open = new Map();
    const [publish, subscribe] = [connection.publish.bind(connection), connection.subscribe.bind(connection)];
    connection.publish = (subject, body, options) => {
      if (subject.includes('.MSG.NEXT.')) {
        const pull = { consumer: subject.split('.').at(-1), ...JSON.parse(body) };
        watch.pulls.push(pull);
        open.set(options.reply, { ...pull });
        const sizes = [...open.values()].map((each) => each.max_bytes ?? each.batch * connection.info.max_payload);
        const bytes = sizes.reduce((sum, size) => sum + size);
        watch.mostBytes = Math.max(watch.mostBytes, bytes);
      }
      publish(subject, body, options);
    };
    connection.subscribe = (inbox, options) =>
      subscribe(inbox, {
        ...options,
        callback(error, message) {
          const pull = open.get(inbox);
          if (pull && (!message.reply || --pull.batch === 0)) open.delete(inbox);
          options.callback(error, message);
        },
      });
    return watch;
  }

  it('bring a large event again that has failed, and nothing that is done', async () => {
    const attempts = [];
    await send(['large'.padEnd(900_000)]);
    await send(['small']);
    world.joinListening(stream({ group: 'mailer', prefetch: 2 }), { receive: [order, ...typesOf(39)] }, (event) => {
      const attempt = `${event.payload.trim()} ${originOf(event).attempt}`;
      attempts.push(attempt);
      if (attempt === 'large 1') throw new Error('no');
    });
    await until(async () => attempts.length >= 3 && (await world.isDone('shop', 'mailer__order')));
    expect(attempts).to.have.members(['large 1', 'small 1', 'large 2']);
    expect(await letters()).to.deep.equal([]);
  });

  for (const [what, groups, count] of [
    ['one type', 1, 1],
    ['10 types', 1, 10],
    ['40 types', 1, 40],
    ['four bridges on one connection', 4, 1],
  ]) {
    it(`ask for less than the server holds for a client, with a backlog for ${what}`, async () => {
      const receive = typesOf(count);
      for (const type of receive) await send(range(120), type);
      const connection = await world.connect();
      const watch = watchPulls(connection);
      const sides = range(groups).map((index) =>
        world.joinListening(stream({ group: `group${index}`, prefetch: 100 }, connection), { receive }),
      );
      await until(() => sides.every(({ heard }) => heard.length === 120 * count), 60_000);
      expect(watch.mostBytes).to.be.within(1, MAX_PENDING - 1);
    });
  }

  it('give a type with a backlog the room that idle types do not use, time after time', async () => {
    await send(range(300));
    const connection = await world.connect();
    const { pulls } = watchPulls(connection);
    const transport = stream({ group: 'mailer', prefetch: 100 }, connection);
    const { heard } = world.joinListening(transport, { receive: [order, ...typesOf(39)] });
    await until(() => heard.length === 300);
    expect(pulls.filter(({ consumer }) => consumer === 'mailer__order').length).to.be.below(40);
  });

  it('get the room of bridges that have closed', async () => {
    await send(range(100));
    const connection = await world.connect();
    for (const index of range(8)) {
      const { heard, crossing } = mailer(
        { group: `group${index}`, prefetch: 100 },
        () => crossing.unsubscribe(),
        connection,
      );
      await until(() => heard.length > 0);
    }
    const { pulls } = watchPulls(connection);
    mailer({ prefetch: 100 }, undefined, connection);
    await until(() => pulls.length > 0);
    expect(pulls[0].batch).to.be.at.least(29);
  });

  it('ask for the whole of prefetch where the server can limit their bytes', async function () {
    needs(this, 11);
    const connection = await world.connect();
    const { pulls } = watchPulls(connection);
    mailer({ prefetch: 100 }, undefined, connection);
    await until(() => pulls.length > 0);
    expect(pulls[0]).to.include({ batch: 101, max_bytes: 8 * 2 ** 20 });
  });
});
