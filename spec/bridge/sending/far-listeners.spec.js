import { AsyncLocalStorage } from 'node:async_hooks';
import { expect } from 'chai';
import fc from 'fast-check';
import { dispatchSettled, drain, EventProvider, eventType, respond } from 'rx-jeve';
import { bridge, originOf, overPool, overPort } from 'rx-jeve/bridge';
import { concat, defer, NEVER, of } from 'rxjs';
import { until } from '../../support/bridge/contract.js';
import { deferred, payloadOf, ping, pong, range, record, sleep, throwing } from '../../support/fixtures.js';
import { closeAfter } from '../../support/hooks.js';
import { PROPERTY_SETTINGS } from '../../support/properties.js';

const create = () =>
  closeAfter(
    EventProvider.configure()
      .defaultStore()
      .useSynchronousProvider()
      .exceptionCallback(() => {})
      .create(),
  );

function join(one, other, options, otherOptions, over = overPort) {
  const { port1, port2 } = new MessageChannel();
  closeAfter(port1);
  const mirrored = { send: options.receive, receive: options.send, ...otherOptions };
  return Object.assign([bridge(one, over(port1), options), bridge(other, overPort(port2), mirrored)], { port1 });
}

describe('generated listeners', () => {
  const [answered, marker] = [eventType('answered'), eventType('marker')];
  const programs = fc.record({
    listeners: fc.array(
      fc.record({
        type: fc.nat(1),
        kind: fc.constantFrom('plain', 'plain', 'responder', 'reporter', 'concat', 'switch', 'exhaust'),
        isAsync: fc.boolean(),
        ending: fc.constantFrom('returns', 'returns', 'returns', 'throws', 'handles'),
      }),
      { maxLength: 5 },
    ),
    steps: fc.array(
      fc.oneof(
        fc.record({ type: fc.nat(1), way: fc.constantFrom('dispatch', 'dispatchAsync', 'dispatch$', 'settled') }),
        fc.record({ finish: fc.nat(3) }),
        fc.record({ cancel: fc.nat(3) }),
      ),
      { maxLength: 12, size: 'max' },
    ),
    drains: fc.boolean(),
  });

  /** Returns what the listeners log, and what the dispatching code learns. */
  async function run({ listeners, steps, drains }, over) {
    const [near, log, gates, results, types] = [create(), [], [], [], [ping, pong]];
    const [far, heard, cancels] = [over ? create() : near, [], []];
    far.on([...types, marker], () => {});
    near.on(answered, ({ payload }) => void heard.push(payload));
    if (over) join(near, far, { send: [...types, marker], receive: answered }, {}, over);
    const withProgress = (event, listener) =>
      concat(
        of(answered(`progress of ${event.payload}`)),
        defer(async () => listener(event)),
      );
    listeners.forEach(({ type, kind, isAsync, ending }, index) => {
      function end(event) {
        log.push(`${index} ends ${event.payload}`);
        if (ending === 'throws') throw new Error();
        if (ending === 'handles') event.handled = true;
        return kind === 'responder' || kind === 'reporter' ? answered(`${index} to ${event.payload}`) : undefined;
      }
      function listener(event) {
        log.push(`${index} starts ${event.payload}`);
        return isAsync ? gates[gates.push(deferred()) - 1].promise.then(() => end(event)) : end(event);
      }
      if (kind === 'responder') respond(far, types[type], listener);
      else if (kind === 'reporter') respond(far, types[type], (event) => withProgress(event, listener));
      else far.on(types[type], listener, { concurrency: kind === 'plain' ? undefined : kind });
    });

    const WAYS = {
      dispatch: (event) => near.dispatch(event),
      dispatchAsync: (event) => near.dispatchAsync(event).then(({ handled }) => handled),
      dispatch$(event) {
        const subscription = near.dispatch$(event).subscribe();
        cancels.push(() => subscription.unsubscribe());
      },
      async settled(event) {
        const controller = new AbortController();
        cancels.push(() => controller.abort());
        const { ok, outcome, answers } = await dispatchSettled(near, event, { signal: controller.signal });
        return outcome === 'cancelled' ? outcome : [ok, event.handled, answers.map(payloadOf)];
      },
    };
    const settle = () => dispatchSettled(near, marker()).then(() => new Promise(setImmediate));
    async function finish(index) {
      await settle();
      gates.splice(index % gates.length, 1)[0]?.resolve();
      await settle();
    }
    for (const [index, step] of steps.entries()) {
      if (step.way) results.push(WAYS[step.way](types[step.type](index)));
      else if ('finish' in step) await finish(step.finish);
      else await settle().then(() => cancels.splice(step.cancel % cancels.length, 1)[0]?.());
    }
    await settle();
    const drained = drains && drain(near);
    while (gates.length > 0) await finish(0);
    await drained;
    // After a far failure, answers wait for the acknowledgement, so unsubscribing from dispatch$ can drop them.
    const mayDropAnswers =
      listeners.some(({ ending }) => ending === 'throws') && steps.some(({ way }) => way === 'dispatch$');
    const outcome = [log, await Promise.all(results), mayDropAnswers ? [] : heard.sort()];
    for (const events of [near, far]) events.close();
    return outcome;
  }

  const PLACES = { 'behind a port': overPort, 'in a pool': (port) => overPool([port], { maxInFlight: 100 }) };
  for (const [place, over] of Object.entries(PLACES)) {
    it(`log the same, and tell the dispatcher the same, whether they are local or ${place}`, () =>
      fc.assert(
        fc.asyncProperty(
          programs,
          async (program) => void expect(await run(program, over)).to.deep.equal(await run(program)),
        ),
        { ...PROPERTY_SETTINGS, numRuns: PROPERTY_SETTINGS.numRuns * 2 },
      )).timeout(PROPERTY_SETTINGS.numRuns * 500);
  }
});

describe('what comes over a bridge', () => {
  it('runs in no async context, unless metadata restores one', async () => {
    const [storage, near, log] = [new AsyncLocalStorage(), create(), []];
    const metadata = {
      capture: () => ({ user: storage.getStore() }),
      restore: ({ user }, run) => storage.run(user, run),
    };
    for (const options of [{}, { metadata }]) {
      const far = create();
      far.on(ping, () => sleep(1).then(() => log.push(storage.getStore())));
      storage.run('maker', () => join(near, far, { send: ping, ...options }, options));
    }
    await storage.run('sender', () => near.dispatchAsync(ping()));
    expect(log).to.deep.equal([undefined, 'sender']);
  });

  for (const [what, restore, hasRun] of [
    ['throws', throwing(new Error('no')), false],
    ['does not call run', async () => {}, false],
    ['throws after run', (_, run) => run().then(throwing(new Error('no'))), true],
  ]) {
    it(`is reported if restore ${what}`, async () => {
      const [near, far] = [create(), create()];
      const heard = record(far.observe(ping));
      const errors = record(
        join(near, far, { send: ping }, { metadata: { restore } })[1].errors$,
        ({ message }) => message,
      );
      expect([(await dispatchSettled(near, ping())).ok, heard.length > 0]).to.deep.equal([hasRun, hasRun]);
      expect(errors)
        .to.have.length(1)
        .and.match(/metadata.restore has failed/);
    });
  }

  it('keeps its metadata, its id, its answers and its cancellation when it is passed on', async () => {
    const [first, middle, last] = range(3).map(create);
    const [controller, log] = [new AbortController(), []];
    join(first, middle, {
      send: ping,
      receive: pong,
      metadata: { capture: () => ({ a: '1', b: '1' }) },
      idOf: ({ payload }) => payload,
    });
    join(middle, last, { send: ping, receive: pong, metadata: { capture: () => ({ b: '2' }) }, idOf: () => 'other' });
    first.on(pong, () => {});
    respond(last, ping, (event, signal) => {
      if (event.payload === 'quick') return pong(originOf(event));
      signal.onabort = () => log.push('aborted');
      controller.abort();
      return NEVER;
    });
    const { answers } = await dispatchSettled(first, ping('quick'));
    expect(answers[0].payload).to.deep.include({ id: 'quick', metadata: { a: '1', b: '2' } });
    await dispatchSettled(first, ping('slow'), { signal: controller.signal });
    await until(() => log.length > 0);
  });

  it('is not held up by a far side that is away', async () => {
    const [sender, hub, third] = range(3).map(create);
    bridge(hub, overPort(closeAfter(new MessageChannel().port1)), { send: ping });
    join(sender, hub, { send: ping });
    join(hub, third, { send: ping });
    const heard = record(third.observe(ping));
    sender.dispatch(ping());
    await until(() => heard.length > 0, 2000);
  });

  it('is known again for only a short while where one bridge alone receives', async () => {
    const events = create();
    const heard = record(events.observe(ping));
    let endpoint;
    bridge(events, { connect: (given) => ((endpoint = given), { send() {}, close() {} }) }, { receive: ping });
    bridge(events, { connect: () => ({ send() {}, close() {} }) }, { send: pong });
    const receive = (id, ...via) => endpoint.receive({ type: 'ping', id: `${id}`, time: 0, via: ['far', ...via] });
    await Promise.all([...range(3000).map((id) => receive(id)), receive(2999, 'detour'), receive(0, 'detour')]);
    expect(heard).to.have.length(3001);
  });
});

describe('a bridge whose far side has died', () => {
  it('makes way for a new bridge', async () => {
    const [near, dead, fresh] = range(3).map(create);
    const first = join(near, dead, { send: ping });
    for (const each of first) each.errors$.subscribe();
    await first[0].whenOpen();
    first.port1.close();
    await until(() => first[0].closed);
    expect((await dispatchSettled(near, ping())).ok).to.equal(false);
    fresh.on(ping, () => {});
    join(near, fresh, { send: ping });
    expect([(await dispatchSettled(near, ping())).ok, near.listenerCount(ping)]).to.deep.equal([true, 1]);
  });
});
