import { expect } from 'chai';
import fc from 'fast-check';
import { AbortionException, EventProvider, link, SequentialEvent } from 'rx-jeve';
import { trace } from 'rx-jeve/devtools';
import { NEVER } from 'rxjs';
import sinon from 'sinon';
import { until } from '../support/bridge/contract.js';
import { deferred, ping, pong, record, rejectionOf, sleep, throwing, UserAdded, Users } from '../support/fixtures.js';
import { closeAfter, takeLogged } from '../support/hooks.js';
import { runOnBus } from '../support/model/bus.js';
import { programs } from '../support/model/programs.js';
import { PROPERTY_SETTINGS } from '../support/properties.js';
import { onEveryProvider } from '../support/providers.js';
import { STORES } from '../support/stores.js';

const named = (name, listener = () => {}) => Object.defineProperty(listener, 'name', { value: name });

const summary = ({ event, outcome, notifications }) =>
  [`${event.listenerClass.name} ${outcome}`, ...notifications.map((each) => `${each.name} ${each.outcome}`)].join(', ');

onEveryProvider('trace', (create, kind) => {
  const rest = kind.parallel ? 'ok' : 'skipped';

  it('says who ran, who failed, who handled the event and who was skipped', async () => {
    const { events } = create();
    const records = record(trace(events));
    const listeners = [
      named('fine'),
      named('broken', throwing('boom')),
      named('stopper', (event) => (event.handled = true)),
      named('late'),
    ];
    for (const listener of listeners) events.on(ping, listener, { once: true });
    for (const type of [ping, pong]) events.dispatch(type());
    await events.whenIdle();
    expect(records.map(summary)).to.deep.equal([
      `ping handled, fine ok, broken failed, stopper handled, late ${rest}`,
      'pong delivered',
    ]);
    expect(records[0].notifications.map(({ listener }) => listener)).to.have.ordered.members(listeners);
    expect(records[0].notifications.map(({ error }) => error)).to.deep.equal([undefined, 'boom', undefined, undefined]);
  });

  it('counts as skipped what lacks the method and what an interceptor skips, but not what exhaust drops', async () => {
    class Audit {
      added() {}
    }
    const { events, store } = create({
      interceptor: ({ listener, notifyListener }) => listener.name === 'vetoed' || notifyListener(),
    });
    const records = record(trace(events), summary);
    for (const listener of [new Audit(), {}]) store.add(Users, listener);
    for (const method of ['added', 'deleted']) events.observe(Users, method).subscribe();
    events.on(ping, named('vetoed'));
    events.on(
      ping,
      named('busy', () => NEVER),
      { concurrency: 'exhaust' },
    );
    for (const event of [new UserAdded(), ping(), ping()]) events.dispatch(event);
    await until(() => records.length >= 2);
    expect(records).to.deep.equal([
      'Users delivered, Audit ok, (anonymous) skipped, observe ok, observe skipped',
      'ping delivered, vetoed skipped, busy dropped',
    ]);
  });

  it('waits for promises, and times the wait and each listener', async () => {
    const clock = sinon.useFakeTimers({ toFake: ['setTimeout', 'performance'] });
    const { events } = create();
    const records = record(trace(events));
    const told = deferred();
    events.on(ping, () => void clock.tick(2));
    events.on(ping, () => sleep(30).then(throwing('late')));
    events.on(ping, () => told.resolve());
    events.dispatch(ping());
    if (!kind.immediate) clock.tick(7);
    await told.promise;
    expect(records).to.deep.equal([]);
    await clock.tickAsync(30);
    expect(records[0]).to.include({ waited: kind.immediate ? 0 : 7, duration: 32, outcome: 'delivered' });
    expect(records[0].notifications.map(({ duration, outcome }) => [duration, outcome])).to.deep.equal([
      [2, 'ok'],
      [30, 'failed'],
      [0, 'ok'],
    ]);
  });

  it('credits handled to the async listener that set it, and to nobody if it came that way', async () => {
    const { events } = create();
    const records = record(trace(events), summary);
    events.on(
      ping,
      named('slow', () => sleep()),
    );
    events.on(
      ping,
      named('stopper', async (event) => (event.handled = true)),
    );
    const event = ping();
    for (const each of [event, event]) (events.dispatch(each), await events.whenIdle());
    expect(records).to.deep.equal([
      'ping handled, slow ok, stopper handled',
      `ping handled, slow ${rest}, stopper ${rest}`,
    ]);
  });

  it('knows the cause, on this provider, on one that is not traced, and over a link', async () => {
    const { events } = create();
    const [other, child] = [EventProvider.createDefault(), EventProvider.createDefault()].map(closeAfter);
    const causes = (provider) => record(trace(provider), ({ event, cause }) => `${event.payload} by ${cause?.payload}`);
    const [own, inherited] = [causes(events), causes(child)];
    link(child, events, { inherit: true });
    other.on(ping, () => events.dispatch(ping('second')));
    events.on(ping, () => events.dispatch(pong('third')));
    other.dispatch(ping('first'));
    await events.whenIdle();
    for (const records of [own, inherited]) expect(records).to.have.members(['second by first', 'third by second']);
  });

  it('records what is aborted, cancelled, refused or dropped by close, and then completes', async () => {
    const { events } = create({ maxCascadeDepth: 1, maxCascadeSize: 2 });
    const records = record(trace(events), summary);
    const once = (name, listener) => events.on(ping, named(name, listener), { once: true });
    once('aborter', throwing(new AbortionException()));
    await rejectionOf(events.dispatchAsync(ping()));
    const [started, gate] = [deferred(), deferred()];
    once('slow', () => (started.resolve(), gate.promise));
    const waiter = events.dispatch$(ping()).subscribe();
    await started.promise;
    gate.resolve(waiter.unsubscribe());
    await events.whenIdle();
    expect(records.splice(0)).to.deep.equal(['ping aborted, aborter failed', 'ping cancelled, slow ok']);

    events.observe(pong).subscribe(() => events.dispatch(pong()));
    await events.dispatchAsync(pong());
    await events.whenIdle();
    expect(records.splice(0)).to.have.members([
      'pong refused',
      'pong delivered, observe failed',
      'pong delivered, observe ok',
    ]);

    once('endless', () => new Promise(() => {}));
    events.dispatch(ping());
    events.close();
    expect(records).to.deep.equal([kind.immediate ? 'ping delivered, endless cancelled' : 'ping cancelled', '|']);
    expect(record(trace(events))).to.deep.equal(['|']);
  });

  it('sees an event to its end when a listener closes the provider', async () => {
    const { events } = create();
    const records = record(trace(events), summary);
    events.on(
      ping,
      named('closer', () => events.close()),
    );
    events.on(ping, named('next'));
    events.dispatch(ping());
    await until(() => records.includes('|'));
    expect(records).to.deep.equal([
      `ping ${kind.parallel ? 'cancelled' : 'delivered'}, closer ok, next ${kind.parallel ? 'skipped' : 'ok'}`,
      '|',
    ]);
  });

  it('serves each subscriber for as long as it lasts, and then does no work', async () => {
    const { events } = create();
    const counts = [0, 0];
    const subscriptions = counts.map((_, index) => trace(events).subscribe(() => counts[index]++));
    for (const subscription of subscriptions) (await events.dispatchAsync(ping()), subscription.unsubscribe());
    const now = sinon.spy(performance, 'now');
    await events.dispatchAsync(ping());
    expect([counts, now.callCount]).to.deep.equal([[1, 2], 0]);
  });

  it('changes nothing about generated programs, and has one record for each dispatch', async () => {
    const clock = sinon.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
    const run = (program, provider) => runOnBus(program, provider, STORES[2], () => clock.runAllAsync());
    const property = fc.asyncProperty(programs({ priorities: true, waiting: true }), async (program) => {
      let events, records;
      const make = (...args) => {
        events = kind.make(...args);
        records = record(trace(events), ({ event }) => event.payload);
        return events;
      };
      expect(await run(program, { make })).to.deep.equal(await run(program, kind));
      events.close();
      // Events are numbered as they are dispatched.
      expect(records.slice(0, -1).sort((a, b) => a - b)).to.deep.equal([...records.keys()].slice(0, -1));
    });
    await fc.assert(property, PROPERTY_SETTINGS);
    takeLogged();
  });
});

describe('trace', () => {
  it('records a suppressed dispatch', () => {
    const events = closeAfter(EventProvider.createDefault());
    const records = record(trace(events), summary);
    const root = new SequentialEvent(0, Users);
    root.preventCascade(ping);
    events.listeners().add(Users, { go: () => events.dispatch(ping()) });
    events.dispatch(root, 'go');
    expect(records).to.deep.equal(['ping suppressed', 'Users delivered, (anonymous) ok']);
  });

  it('refuses what is no provider', () => expect(() => trace({})).to.throw(TypeError, 'provider'));
});
