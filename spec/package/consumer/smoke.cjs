// The main job, as a user of the installed package does it: through `require`, through `import`, and through both.
const assert = require('node:assert/strict');
const { AsyncLocalStorage } = require('node:async_hooks');
const { MessageChannel } = require('node:worker_threads');

async function mainJob(providers, vocabulary, { map }) {
  const steps = ['Synchronous', 'Queue', 'Asap', 'Asynchronous', 'AnimationFrame', 'Parallel'];
  for (const step of steps) {
    const log = [];
    const placed = vocabulary.eventType('placed');
    const choice = providers.EventProvider.configure().store(new vocabulary.PriorityListenerStore());
    const builder = choice[`use${step}Provider`]();
    const events = builder.exceptionCallback((error) => log.push(error)).create();
    events.events$.pipe(map(({ payload }) => `out ${payload}`)).subscribe((line) => log.push(line));
    events.on(placed, ({ payload }) => log.push(`in ${payload}`), { priority: 2 });
    events.on(placed, function failOnce(event) {
      event.stopNotifying(failOnce);
      throw 'failure';
    });
    events.dispatch(placed(1));
    await events.dispatchAsync(placed(2));
    assert.deepEqual(log, ['failure', 'in 1', 'out 1', 'in 2', 'out 2'], step);

    const abortion = new vocabulary.AbortionException();
    events.on(placed, () => Promise.reject(abortion));
    await assert.rejects(events.dispatchAsync(placed(3)), abortion);
    events.close();
  }
}

/** An event of a group bubbles to a parent, which is traced, and crosses a port to a handler that does work. */
async function furtherJobs(
  { EventProvider, eventGroup, link, payload },
  { bridge, overPort },
  { trace },
  { timer, tap },
) {
  const cart = eventGroup('cart', { added: payload() });
  const [child, parent, far] = [1, 2, 3].map(() => EventProvider.configure().defaultStore().useAsapProvider().create());
  const { port1, port2 } = new MessageChannel();
  const user = new AsyncLocalStorage();
  const [users, saved, outcomes] = [[], [], []];
  link(child, parent, { bubble: cart });
  trace(parent).subscribe(({ outcome }) => outcomes.push(outcome));
  bridge(parent, overPort(port1), { send: cart });
  bridge(far, overPort(port2), { receive: cart });
  child.on(cart, () => users.push(user.getStore()));
  far.on(cart, (event) => timer(1).pipe(tap(() => saved.push(event.payload))), { concurrency: 'concat' });

  await Promise.all(['A', 'B'].map((name) => user.run(name, () => child.dispatchAsync(cart.added(name)))));
  assert.deepEqual([users, saved, outcomes].map(String), ['A,B', 'A,B', 'delivered,delivered']);
  for (const each of [child, parent, far, port1, port2]) each.close();
}

/** The functions of one build work on a provider of the other. */
async function answerJob({ EventProvider, eventType }, { dispatchSettled, respond }) {
  const [asked, answered] = [eventType('asked'), eventType('answered')];
  const events = EventProvider.createDefault();
  respond(events, asked, async ({ payload }) => answered(payload + 1), { concurrency: 'exhaust' });
  const [first, second] = await Promise.all([1, 2].map((each) => dispatchSettled(events, asked(each))));
  assert.deepEqual([first.ok, first.answers[0].payload, second.notifications[0].outcome], [true, 2, 'dropped']);
}

(async () => {
  const { load } = await import('./load.mjs');
  const builds = [require('rx-jeve'), await load('rx-jeve')];
  assert.notEqual(builds[0].BusEvent, builds[1].BusEvent);
  for (const providers of builds) {
    for (const functions of builds) await answerJob(providers, functions);
    for (const vocabulary of builds) await mainJob(providers, vocabulary, require('rxjs'));
  }
  const entries = ['rx-jeve', 'rx-jeve/bridge', 'rx-jeve/devtools', 'rxjs'];
  await furtherJobs(...entries.map((name) => require(name)));
  await furtherJobs(...(await Promise.all(entries.map(load))));
  const runtime = ['bun', 'deno', 'node'].find((name) => process.versions[name]);
  console.log(`works on ${runtime} ${process.versions[runtime]}`);
})();
