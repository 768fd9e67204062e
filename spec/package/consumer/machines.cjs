// A sender that uses `require`, and a receiver that uses `import`. The argument is the server's address.
const ENTRIES = ['rx-jeve', 'rx-jeve/bridge', 'rx-jeve/nats', '@nats-io/transport-node'];

async function join([{ EventProvider, eventType }, { bridge }, { overJetStream }, { connect }], group, direction) {
  const connection = await connect({ servers: process.argv[2] });
  const [events, ordered] = [EventProvider.createDefault(), eventType('ordered')];
  const crossing = bridge(events, overJetStream(connection, { stream: 'shop', group }), { [direction]: ordered });
  return { events, ordered, stop: () => crossing.drain().then(() => connection.close()) };
}

(async () => {
  const shop = await join(
    ENTRIES.map((name) => require(name)),
    'shop',
    'send',
  );
  shop.events.dispatch(shop.ordered('tea'));
  await shop.stop();
  const mailer = await join(await Promise.all(ENTRIES.map((name) => import(name))), 'mailer', 'receive');
  const { payload } = await new Promise((resolve) => mailer.events.on(mailer.ordered, resolve));
  await mailer.stop();
  console.log(`heard ${payload}`);
})();
