import { expect } from 'chai';
import { AbortionException, eventType } from 'rx-jeve';
import { lastValueFrom, repeat, Subscription } from 'rxjs';
import sinon from 'sinon';
import {
  deferred,
  delivered,
  payloadOf,
  ping,
  pong,
  range,
  record,
  rejectionOf,
  sleep,
  throwing,
  UserAdded,
  UserEvent,
  Users,
} from '../../support/fixtures.js';
import { takeLogged } from '../../support/hooks.js';
import { onEveryProvider } from '../../support/providers.js';
import { subscribeTooLate } from '../../support/work.js';

onEveryProvider('dispatch$', (create, kind) => {
  it('is cold, and emits the event for each subscriber', async () => {
    const { events, store, log } = create();
    const event = new UserAdded('ada');
    store.add(Users, { added: () => log.push('added') });
    const streams = [events.dispatch$(event), events.dispatch$(event, 'added')];
    await delivered(events);
    expect(log).to.deep.equal([]);
    const results = [...streams, ...streams].map((stream) => record(stream));
    await events.whenIdle();
    expect(results).to.deep.equal(Array(4).fill([event, '|']));
    expect(log).to.have.length(4);
  });

  it(
    kind.parallel ? 'starts all listeners and waits for all' : 'waits for each promise, then checks handled',
    async () => {
      const { events, log } = create();
      events.events$.subscribe(() => log.push('out'));
      for (const [name, delay] of [
        ['a', 30],
        ['b', 15],
        ['c', 15],
      ]) {
        events.on(ping, async (event) => {
          log.push(name);
          await sleep(delay);
          log.push(`${name} done`);
          if (name === 'b') event.handled = true;
        });
      }
      await events.dispatchAsync(ping());
      if (kind.parallel)
        expect(log)
          .to.have.members(['a', 'b', 'c', 'a done', 'b done', 'c done', 'out'])
          .and.include.ordered.members(['a', 'b']);
      else expect(log).to.deep.equal(['a', 'a done', 'b', 'b done', 'out']);
      expect(log.at(-1)).to.equal('out');
    },
  );

  it('sends failures to the callback and goes on', async () => {
    const { events, errors, log } = create();
    const thenable = { then: (_, reject) => reject(3) };
    [throwing(1), () => Promise.reject(2), () => thenable, () => null, () => log.push('ran')].forEach((each) =>
      events.on(ping, each),
    );
    const event = ping();
    expect(await events.dispatchAsync(event)).to.equal(event);
    expect([errors, log]).to.deep.equal([[1, 2, 3], ['ran']]);
  });

  it('cancels the listeners not yet called when unsubscribed', async () => {
    const { events, log } = create();
    const delivered = record(events.events$);
    const subscriber = deferred();
    let subscription;
    events.on(ping, () => (subscription ? subscription.unsubscribe() : subscriber.promise));
    events.on(ping, () => log.push('second'));
    subscription = events.dispatch$(ping()).subscribe();
    if (kind.immediate) subscription.unsubscribe();
    subscriber.resolve();
    await events.whenIdle();
    expect([log, delivered]).to.deep.equal([kind.immediate && kind.parallel ? ['second'] : [], []]);
  });

  it('logs an abortion that comes after its subscriber has left', async () => {
    const { events } = create();
    const [started, gate, abortion] = [deferred(), deferred(), new AbortionException()];
    events.on(ping, () => (started.resolve(), gate.promise));
    const subscription = events.dispatch$(ping()).subscribe();
    await started.promise;
    subscription.unsubscribe();
    gate.reject(abortion);
    await events.whenIdle();
    expect(takeLogged()).to.deep.equal([
      ['rx-jeve: dispatch of ping was aborted, and no caller was there to catch it:', abortion],
    ]);
  });

  it('holds up no other event, so a listener may await a dispatch of its own', async () => {
    const { events, log } = create();
    events.on(ping, async () => log.push((await events.dispatchAsync(pong('inner'))).payload));
    events.on(pong, () => sleep());
    log.push((await events.dispatchAsync(ping('outer'))).payload);
    expect(log).to.deep.equal(['inner', 'outer']);
  });

  it('awaits each dispatch that an event makes, or none', async () => {
    const { events, store, log } = create();
    class Several extends UserEvent {
      defaultDispatch(dispatcher) {
        for (const method of this.name) dispatcher.dispatch(this, method);
      }
    }
    store.add(Users, { a: () => sleep().then(() => log.push('a')), b: () => log.push('b') });
    for (const event of [new Several('ab'), new Several('')]) expect(await events.dispatchAsync(event)).to.equal(event);
    expect(log).to.deep.equal(['a', 'b']);
  });

  it('answers with the event that it was given, whatever that dispatches', async () => {
    const { events, log } = create();
    class Relay extends UserEvent {
      defaultDispatch(dispatcher) {
        for (const payload of this.name) dispatcher.dispatch(ping(payload));
      }
    }
    events.on(ping, ({ payload }) => log.push(payload));
    const event = new Relay('ab');
    expect(await events.dispatchAsync(event)).to.equal(event);
    events.close();
    expect([log, record(events.dispatch$(new Relay('')))]).to.deep.equal([['a', 'b'], ['|']]);
    expect((await rejectionOf(events.dispatchAsync(event))).message).to.include('closed before Users was delivered');
  });

  it('is what dispatchAsync goes through, if it is replaced', async () => {
    const { events } = create();
    const spy = sinon.spy(events, 'dispatch$');
    const event = await events.dispatchAsync(ping());
    sinon.assert.calledOnceWithExactly(spy, event);
  });

  it('does not count what its subscriber dispatches next as a cascade', async () => {
    const { events, log } = create({ maxCascadeDepth: 2, maxCascadeSize: 2 });
    events.on(ping, () => log.push('ping'));
    await lastValueFrom(events.dispatch$(ping()).pipe(repeat(10)));
    expect(log).to.have.length(10);
  });

  it('keeps the stack flat for many async listeners', async () => {
    const { events, log } = create();
    range(10000).forEach((index) => events.on(ping, async () => log.push(index)));
    await events.dispatchAsync(ping());
    expect(log).to.deep.equal(range(10000));
  });

  it('completes empty, and dispatchAsync rejects, if the provider is or gets closed', async () => {
    const { events, log } = create();
    const gate = deferred();
    events.on(ping, () => gate.promise);
    if (!kind.parallel) events.on(ping, () => log.push('second'));
    const attempt = () => [record(events.dispatch$(ping())), rejectionOf(events.dispatchAsync(ping()))];
    const running = attempt();
    await delivered(events);
    const queued = attempt();
    events.close();
    gate.resolve();
    for (const [stream, rejection] of [running, queued, attempt()]) {
      expect(stream).to.deep.equal(['|']);
      expect((await rejection).message).to.include('closed');
    }
    expect(log).to.deep.equal([]);
  });
});

onEveryProvider('the end of an awaited dispatch', (create) => {
  it('is an error of dispatch$ after an abortion', async () => {
    const { events } = create();
    const abortion = new AbortionException();
    events.on(ping, throwing(abortion));
    expect(await lastValueFrom(events.dispatch$(ping())).catch((error) => error)).to.equal(abortion);
  });

  it('leaves nothing to replay if it comes before the delivery', async () => {
    const { events } = create();
    const state = eventType('state', { replay: true });
    subscribeTooLate(events.dispatch$(state('cancelled')));
    await events.whenIdle();
    expect(record(events.observe(state), payloadOf)).to.deep.equal([]);
  });

  it('may come from a subscriber of events$', async () => {
    const { events, log } = create();
    const waiting = new Subscription();
    events.on(ping, async () => {});
    events.events$.subscribe(() => waiting.unsubscribe());
    waiting.add(events.dispatch$(ping()).subscribe(() => log.push('answered')));
    await events.whenIdle();
    await events.dispatchAsync(pong());
    expect(log).to.deep.equal([]);
  });
});
