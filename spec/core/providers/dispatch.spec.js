import { expect } from 'chai';
import { DefaultListenerStore, SequentialEvent } from 'rx-jeve';
import { NEVER, of, Subject, throwError } from 'rxjs';
import sinon from 'sinon';
import {
  payloadOf,
  ping,
  pong,
  range,
  record,
  rejectionOf,
  throwing,
  UserAdded,
  UserEvent,
  Users,
  worded,
} from '../../support/fixtures.js';
import { takeLogged } from '../../support/hooks.js';
import { onEveryProvider } from '../../support/providers.js';

onEveryProvider('dispatch', (create, kind) => {
  it('calls the named method with the listener as this, and skips listeners without it', async () => {
    const { events, store, errors } = create();
    const [event, listener] = [new UserEvent('ada'), { added: sinon.spy(), deleted: sinon.spy() }];
    store.add(Users, {});
    store.add(Users, listener);
    events.dispatch(event, 'added');
    expect(listener.added.called).to.equal(!!kind.immediate);
    await events.whenIdle();
    sinon.assert.calledOnceWithExactly(listener.added, event);
    sinon.assert.calledOn(listener.added, listener);
    expect([listener.deleted.called, errors]).to.deep.equal([false, []]);
  });

  it('calls a function target with each listener, and lets an event choose its own', async () => {
    const { events, store, log } = create();
    store.add(Users, { id: 1, added: (event) => log.push(`added ${event.name}`) });
    events.dispatch(new UserEvent('ada'), (listener, event) => log.push(`${listener.id} ${event.name}`));
    events.dispatch(new UserAdded('bob'));
    await events.whenIdle();
    expect(log).to.deep.equal(['1 ada', 'added bob']);
  });

  it('delivers events in dispatch order, each to its listeners in store order', async () => {
    const { events, log } = create();
    events.on(ping, ({ payload }) => log.push(`late ${payload}`), { priority: 1 });
    events.on(ping, ({ payload }) => log.push(`early ${payload}`));
    events.on(pong, ({ payload }) => log.push(`pong ${payload}`));
    [ping(1), pong(2), ping(3)].forEach((event) => events.dispatch(event));
    await events.whenIdle();
    expect(log).to.deep.equal(['early 1', 'late 1', 'pong 2', 'early 3', 'late 3']);
  });

  it(kind.parallel ? 'ignores handled' : 'stops at handled, for that event only', async () => {
    const { events, log } = create();
    const delivered = record(events.events$, payloadOf);
    events.on(ping, (event) => (event.handled = event.payload === 1));
    events.on(ping, ({ payload }) => log.push(payload));
    [ping(1), ping(2)].forEach((event) => events.dispatch(event));
    await events.whenIdle();
    expect([log, delivered]).to.deep.equal([kind.parallel ? [1, 2] : [2], [1, 2]]);
  });

  it(`delivers a nested dispatch ${kind.nests ? 'inside' : 'after'} the current event`, async () => {
    const { events, log } = create();
    events.on(ping, () => events.dispatch(pong()));
    events.on(ping, () => log.push('ping'));
    events.on(pong, () => log.push('pong'));
    events.dispatch(ping());
    await events.whenIdle();
    expect(log).to.deep.equal(kind.nests ? ['pong', 'ping'] : ['ping', 'pong']);
  });

  it('lets no change during a delivery affect that delivery', async () => {
    const { events, store, log } = create();
    events.on(ping, () => {
      store.clearAll();
      events.on(ping, ({ payload }) => log.push(`added ${payload}`));
    });
    events.on(ping, ({ payload }) => log.push(`removed ${payload}`));
    [ping(1), ping(2)].forEach((event) => events.dispatch(event));
    await events.whenIdle();
    expect(log).to.deep.equal(['removed 1', 'added 2']);
  });

  it('emits each event on events$ after its listeners, also with none', async () => {
    const { events, log } = create();
    events.events$.subscribe(({ payload }) => log.push(`out ${payload}`));
    events.on(ping, ({ payload }) => log.push(`in ${payload}`));
    [ping(1), pong(2)].forEach((event) => events.dispatch(event));
    await events.whenIdle();
    expect(log).to.deep.equal(['in 1', 'out 1', 'out 2']);
  });

  it('keeps the stack flat for many listeners and many events', async () => {
    const { events } = create();
    let calls = 0;
    for (const [type, listeners, dispatches] of [
      [ping, 15000, 1],
      [pong, 1, 15000],
    ]) {
      range(listeners).forEach(() => events.on(type, () => calls++));
      range(dispatches).forEach(() => events.dispatch(type()));
    }
    await events.whenIdle();
    expect(calls).to.equal(30000);
  });

  it('reads a source of the user’s through get, and offers it no on or observe', async () => {
    const handler = sinon.spy();
    const source = { get: () => of(handler), isSequential: () => true, close() {} };
    const { events } = create({}, source);
    events.dispatch(ping());
    await events.whenIdle();
    sinon.assert.calledOnce(handler);
    expect(events.listeners()).to.equal(source);
    expect(() => events.on(ping, handler)).to.throw(TypeError, 'store');
    expect(() => events.observe(ping)).to.throw(TypeError, 'store');
  });

  it('honours an overridden get, and survives one that breaks the rules', async () => {
    const handler = sinon.spy();
    class Odd extends DefaultListenerStore {
      get(type) {
        if (type === Users) throw new Error('broken');
        return type === ping ? NEVER : of(handler);
      }
    }
    const { events } = create({}, new Odd());
    const complaints = [];
    for (const event of [new UserAdded(), ping(), pong()]) {
      try {
        events.dispatch(event);
      } catch (error) {
        complaints.push(error);
      }
    }
    await events.whenIdle();
    complaints.push(...takeLogged().map(([, error]) => error));
    expect(complaints.map(String)).to.deep.equal([
      'Error: broken',
      worded('TypeError: rx-jeve: store.get(ping) did not complete. It must be synchronous, as from(listeners) is.'),
    ]);
    sinon.assert.calledOnce(handler);
  });

  it('takes an error of get as an abortion, and leaves a get that never completes', async () => {
    const endless = new Subject();
    const { events } = create(
      {},
      { get: (type) => (type === ping ? throwError(() => 'broken') : endless), close() {} },
    );
    const delivered = record(events.events$);
    expect(await rejectionOf(events.dispatchAsync(ping()))).to.equal('broken');
    expect(await rejectionOf(events.dispatchAsync(pong()))).to.be.instanceOf(TypeError);
    expect([delivered, endless.observed]).to.deep.equal([[], false]);
  });

  it('tells nobody of an event that is still handled from an earlier dispatch', async () => {
    const { events, log } = create();
    events.on(ping, (event) => (event.handled = log.push('told') > 0));
    const event = ping();
    range(2).forEach(() => events.dispatch(event));
    await events.whenIdle();
    expect(log).to.have.length(kind.parallel ? 2 : 1);
  });

  it('keeps the callback of an event whose listener sets another', async () => {
    const { events, errors } = create();
    events.on(ping, () => events.setExceptionCallback(() => {}));
    events.on(ping, throwing('boom'));
    events.dispatch(ping());
    await events.whenIdle();
    expect(errors).to.deep.equal(['boom']);
  });

  it('takes options after an undefined target', async () => {
    const { events, errors, log } = create();
    events.on(ping, throwing('boom'));
    events.dispatch(ping(), undefined, { exceptionCallback: (error) => log.push(error) });
    await events.whenIdle();
    expect([log, errors]).to.deep.equal([['boom'], []]);
  });

  it(`gives a SequentialEvent ${kind.nests ? 'its' : 'no'} cause`, async () => {
    const { events } = create();
    const [root, child] = [ping(), new SequentialEvent('child', Users)];
    events.on(ping, () => events.dispatchAsync(child, 'added'));
    await events.dispatchAsync(root);
    expect(child.cause).to.equal(kind.nests ? root : undefined);
  });

  it('is sequential only if it and its store are', () => {
    expect(create().events.isSequential()).to.equal(false);
    expect(create({}, new DefaultListenerStore()).events.isSequential()).to.equal(!kind.parallel);
  });

  it('exposes no Subject', () => {
    const { events, store } = create();
    const streams = [events.events$, events.failures$, events.busy$, events.observe(ping), store.snapshots(ping)];
    for (const value of [...streams, ...Object.values(events), ...Object.values(store)])
      expect(value).not.to.be.instanceOf(Subject);
  });

  it('refuses bad arguments at the call, by name', () => {
    const { events } = create();
    const calls = [
      ['store', () => kind.make(null)],
      ['options', () => kind.make(new DefaultListenerStore(), null)],
      ['exceptionCallback', () => create({ exceptionCallback: 1 })],
      ['interceptor', () => create({ interceptor: null })],
      ['callback', () => events.setExceptionCallback(undefined)],
      ...['dispatch', 'dispatch$', 'dispatchAsync'].flatMap((method) => [
        ['event', () => events[method](null)],
        ['event', () => events[method](ping)],
        ['event', () => events[method]({ listenerClass: Users }, 'added')],
        ['target', () => events[method](new UserEvent())],
        ['target', () => events[method](new UserEvent(), null)],
        ['target', () => events[method](new UserEvent(), 1)],
        ['options', () => events[method](ping(), null)],
        ['options', () => events[method](new UserEvent(), 'added', 1)],
        ['exceptionCallback', () => events[method](ping(), { exceptionCallback: 1 })],
      ]),
    ];
    for (const [parameter, call] of calls) expect(call, String(call)).to.throw(TypeError, parameter);
  });

  if (!kind.immediate) {
    it('takes the snapshot at delivery', async () => {
      const { events, log } = create();
      const early = events.on(ping, () => log.push('early'));
      events.dispatch(ping());
      early.unsubscribe();
      range(3).forEach((index) => events.on(ping, () => log.push(index)));
      await events.whenIdle();
      expect(log).to.deep.equal([0, 1, 2]);
    });
  }
});
