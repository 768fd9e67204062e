import { getEventListeners } from 'node:events';
import { expect } from 'chai';
import { AbortionException, dispatchSettled, EventProvider, eventType, link, respond } from 'rx-jeve';
import { trace } from 'rx-jeve/devtools';
import { NEVER, Subject } from 'rxjs';
import sinon from 'sinon';
import { create } from '../../../support/bus.js';
import {
  deferred,
  inFullBuild,
  payloadOf,
  ping,
  pong,
  record,
  sleep,
  summaryOf,
  throwing,
  UserAdded,
  UserEvent,
  Users,
  worded,
} from '../../../support/fixtures.js';
import { closeAfter, takeLogged } from '../../../support/hooks.js';
import { onEveryProvider } from '../../../support/providers.js';

const user = eventType('user', { replay: true });
const named = (name, handler) => Object.defineProperty((...args) => handler(...args), 'name', { value: name });

onEveryProvider('dispatchSettled', (create, kind) => {
  it('holds no listener behind another, and waits for them all', async () => {
    const { events, log } = create();
    const slow = deferred();
    events.on(
      ping,
      named('slow', () => slow.promise.then(() => log.push('slow'))),
    );
    events.on(
      ping,
      named('quick', () => (log.push('quick'), slow.resolve())),
    );
    const event = ping();
    const settlement = await dispatchSettled(events, event);
    expect(log).to.deep.equal(['quick', 'slow']);
    expect(settlement).to.include({ event, ok: true }).and.deep.include({ answers: [] });
    expect(summaryOf(settlement)).to.equal('delivered: slow ok, quick ok');
  });

  it('gives each failure to the callback and to the result, and the trace agrees', async () => {
    const { events, errors } = create();
    const records = record(trace(events), summaryOf);
    const late = named('late', () => Promise.reject('bang'));
    events.on(ping, named('now', throwing('boom')));
    events.on(ping, late);
    const settlement = await dispatchSettled(events, ping());
    expect(errors).to.deep.equal(['boom', 'bang']);
    expect(settlement.notifications[1]).to.deep.equal({
      listener: late,
      name: 'late',
      outcome: 'failed',
      error: 'bang',
    });
    expect([settlement.ok, ...records]).to.deep.equal([false, summaryOf(settlement)]);
  });

  it('is ok for a handled event', async () => {
    const { events } = create();
    events.on(
      ping,
      named('veto', (event) => void (event.handled = true)),
    );
    events.on(
      ping,
      named('next', () => {}),
    );
    const settlement = await dispatchSettled(events, ping());
    expect(summaryOf(settlement)).to.equal(`handled: veto handled, next ${kind.parallel ? 'ok' : 'skipped'}`);
    expect(settlement.ok).to.equal(true);
  });

  it('does not let a double click past a veto', async () => {
    const { events } = create();
    const dialog = deferred();
    events.on(
      ping,
      named('ask', () => dialog.promise),
      { concurrency: 'exhaust' },
    );
    const [first, second] = [dispatchSettled(events, ping()), await dispatchSettled(events, ping())];
    expect([summaryOf(second), second.ok]).to.deep.equal(['delivered: ask dropped', false]);
    dialog.resolve();
    expect((await first).ok).to.equal(true);
  });

  for (const [cause, cancel] of Object.entries({
    switch: ({ events }) => events.dispatch(ping()),
    removal: ({ handle }) => handle.unsubscribe(),
    close: ({ events }) => events.close(),
  })) {
    it(`says that ${cause} has cancelled the work`, async () => {
      const { events } = create();
      const started = deferred();
      const handle = events.on(
        ping,
        named('work', () => (started.resolve(), NEVER)),
        { concurrency: 'switch' },
      );
      const settling = dispatchSettled(events, ping());
      await started.promise;
      cancel({ events, handle });
      expect([summaryOf(await settling), (await settling).ok]).to.deep.equal(['delivered: work cancelled', false]);
    });
  }

  it('is cancelled by a close before the delivery, and stops waiting for a promise at a later one', async () => {
    const { events } = create();
    events.on(
      ping,
      named('endless', () => new Promise(() => {})),
    );
    const settling = dispatchSettled(events, ping());
    events.close();
    expect(summaryOf(await settling)).to.equal(kind.immediate ? 'delivered: endless cancelled' : 'cancelled: ');
    expect(await dispatchSettled(events, ping())).to.include({ outcome: 'cancelled', ok: false });
  });

  it('resolves on an abortion, after the work that had started, and logs nothing', async () => {
    const { events, log } = create();
    events.on(
      ping,
      named('first', () => sleep().then(() => log.push('done'))),
    );
    events.on(ping, named('second', throwing(new AbortionException())));
    events.on(
      ping,
      named('third', () => {}),
    );
    expect(summaryOf(await dispatchSettled(events, ping()))).to.equal(
      'aborted: first ok, second failed, third skipped',
    );
    expect(log).to.deep.equal(['done']);
  });

  it('resolves on a refusal', async () => {
    const { events, errors } = create({ maxCascadeDepth: 1 });
    const nested = [];
    events.on(ping, () => dispatchSettled(events, ping()).then(({ outcome }) => nested.push(outcome)));
    await dispatchSettled(events, ping());
    expect([nested, errors.length]).to.deep.equal([['refused', 'delivered'], 1]);
  });

  it('takes every kind of target, and a callback of its own', async () => {
    const { events, store, log, errors } = create();
    const exceptionCallback = (error) => log.push(error);
    store.add(Users, { added: ({ name }) => Promise.reject(name) });
    const settlements = [
      await dispatchSettled(events, new UserEvent('name'), 'added', { exceptionCallback }),
      await dispatchSettled(events, new UserEvent('function'), (each, event) => each.added(event), {
        exceptionCallback,
      }),
      await dispatchSettled(events, new UserAdded('default'), { exceptionCallback }),
    ];
    expect([log, errors]).to.deep.equal([['name', 'function', 'default'], []]);
    expect(settlements.map(({ notifications }) => notifications[0].error)).to.deep.equal(log);
  });

  it('waits for linked providers, and lists their listeners', async () => {
    const [parent, child] = [create(), create()];
    link(child.events, parent.events, { inherit: ping });
    parent.events.on(
      ping,
      named('above', () => {}),
    );
    child.events.on(
      ping,
      named('below', () => sleep().then(throwing('boom'))),
    );
    expect(summaryOf(await dispatchSettled(parent.events, ping()))).to.equal('delivered: above ok, below failed');
    expect([parent.errors, child.errors]).to.deep.equal([[], ['boom']]);
  });

  it('takes the outcome from a linked provider that stops the event', async () => {
    const [parent, child] = [create(), create()];
    link(child.events, parent.events, { bubble: true });
    parent.events.on(ping, (event) => void (event.handled = true));
    parent.events.on(pong, throwing(new AbortionException()));
    expect(await dispatchSettled(child.events, ping())).to.include({ outcome: 'handled', ok: true });
    expect(await dispatchSettled(child.events, pong())).to.include({ outcome: 'aborted', ok: false });
  });

  describe('with a signal', () => {
    it('dispatches nothing if that has aborted', async () => {
      const { events, log } = create();
      events.on(ping, () => log.push('called'));
      expect(summaryOf(await dispatchSettled(events, ping(), { signal: AbortSignal.abort() }))).to.equal('cancelled: ');
      await events.whenIdle();
      expect(log).to.deep.equal([]);
    });

    it('calls no further listener, here or on a linked provider', async () => {
      const [{ events, log }, child] = [create(), create()];
      const controller = new AbortController();
      link(child.events, events, { inherit: true });
      events.on(
        ping,
        named('first', () => controller.abort()),
      );
      for (const each of [events, child.events])
        each.on(
          ping,
          named('next', () => log.push('called')),
        );
      const settlement = await dispatchSettled(events, ping(), { signal: controller.signal });
      await Promise.all([events.whenIdle(), child.events.whenIdle()]);
      expect([summaryOf(settlement), settlement.ok, log]).to.deep.equal([
        'cancelled: first ok, next skipped',
        false,
        [],
      ]);
    });

    it('cancels the work of this event alone, also what waits or runs on a linked provider', async () => {
      const [{ events, log }, child] = [create(), create()];
      const [controller, arrived, other] = [new AbortController(), deferred(), new Subject()];
      link(child.events, events, { inherit: true });
      events.on(
        ping,
        named('waits', ({ payload }) => (log.push(payload), other)),
        { concurrency: 'concat' },
      );
      events.on(
        ping,
        named('promise', () => new Promise(() => {})),
      );
      const work = ({ payload }, signal) => {
        signal.onabort = () => log.push(`${payload} aborted`);
        if (payload === 'mine') arrived.resolve();
        return NEVER;
      };
      respond(child.events, ping, work);
      events.dispatch(ping('other'));
      const settling = dispatchSettled(events, ping('mine'), { signal: controller.signal });
      await arrived.promise;
      controller.abort();
      other.complete();
      expect(summaryOf(await settling)).to.equal('cancelled: waits cancelled, promise cancelled, work cancelled');
      expect(log).to.deep.equal(['other', 'mine aborted']);
    });

    it('lets go of it once settled, which leaves background work alone', async () => {
      const { events } = create();
      const [controller, poll] = [new AbortController(), new Subject()];
      events.on(ping, () => poll, { background: true });
      expect((await dispatchSettled(events, ping(), { signal: controller.signal })).ok).to.equal(true);
      expect(getEventListeners(controller.signal, 'abort')).to.deep.equal([]);
      controller.abort();
      expect(poll.observed).to.equal(true);
    });
  });
});

describe('dispatchSettled', () => {
  const onAsap = (limits) =>
    closeAfter(EventProvider.configure().defaultStore().useAsapProvider().limits(limits).create());

  it('throws at a bad argument', () => {
    const events = EventProvider.createDefault();
    expect(() => dispatchSettled({}, ping())).to.throw(TypeError, worded('provider must be an event provider'));
    expect(() => dispatchSettled(events, ping)).to.throw(TypeError, inFullBuild('Call it to make an event'));
    expect(() => dispatchSettled(events, ping(), { signal: {} })).to.throw(
      TypeError,
      worded('signal for ping must be'),
    );
  });

  it('is not ok if a linked provider refuses the event, or closes before it delivers', async () => {
    const exceptionCallback = sinon.spy();
    const [events, full, closing] = [EventProvider.createDefault(), onAsap({ maxPending: 1 }), onAsap({})];
    for (const child of [full, closing]) link(child, events, { inherit: ping });
    full.dispatch(pong());
    const settling = dispatchSettled(events, ping(), { exceptionCallback });
    closing.close();
    const settlement = await settling;
    expect([summaryOf(settlement), settlement.ok]).to.deep.equal(['delivered: link failed, link cancelled', false]);
    expect(exceptionCallback.args.map(([error]) => error)).to.deep.equal([settlement.notifications[0].error]);
  });

  it('logs what a broken source throws, since no notification can hold it', async () => {
    const source = { get: throwing('boom'), isSequential: () => true, close() {}, synchronizedView() {} };
    const events = EventProvider.configure().store(source).useSynchronousProvider().create();
    expect(await dispatchSettled(events, ping())).to.include({ outcome: 'aborted', ok: false });
    expect(takeLogged()).to.deep.equal([['rx-jeve: dispatch of ping was aborted:', 'boom']]);
  });

  it('is not ok if one listener among others fails', async () => {
    const { events } = create();
    events.on(ping, () => {});
    events.on(ping, throwing(new Error('one of two')));
    const { ok, outcome } = await dispatchSettled(events, ping());
    expect([ok, outcome]).to.deep.equal([false, 'delivered']);
  });

  it('is ok if nobody listens', async () => {
    expect((await dispatchSettled(create().events, ping())).ok).to.equal(true);
  });

  it('has the answer of a responder that a listener adds, and that gets the event as a replay', async () => {
    const { events, errors } = create();
    events.on(user, function adds() {
      respond(events, user, ({ payload }) => pong(payload));
    });
    const settlement = await dispatchSettled(events, user('a'));
    expect([summaryOf(settlement), settlement.answers.map(payloadOf), errors]).to.deep.equal([
      'delivered: adds ok',
      ['a'],
      [],
    ]);
  });

  it('does not wait for the promise of a listener that has closed the provider', async () => {
    const { events } = create();
    events.on(ping, function closes() {
      events.close();
      return deferred().promise;
    });
    expect(summaryOf(await dispatchSettled(events, ping()))).to.equal('delivered: closes cancelled');
  });
});

describe('a settled dispatch', () => {
  it('is delivered to the end when a listener closes the provider', async () => {
    const { events } = create();
    events.on(ping, function close() {
      events.close();
    });
    events.on(ping, function next() {});
    expect(summaryOf(await dispatchSettled(events, ping()))).to.equal('delivered: close ok, next ok');
  });

  it('has a late abortion logged only once nobody waits', async () => {
    const { events } = create();
    const slow = deferred();
    events.on(ping, () => Promise.reject(new AbortionException()));
    events.on(ping, () => slow.promise);
    const settling = dispatchSettled(events, ping());
    await sleep();
    expect(takeLogged()).to.deep.equal([]);
    slow.reject(new AbortionException());
    await settling;
    expect(takeLogged()).to.have.length(1);
  });
});

describe('a settled dispatch on a closed provider', () => {
  it('is cancelled even if its event chooses no target', async () => {
    const { events } = create();
    events.close();
    expect((await dispatchSettled(events, Object.assign(new UserAdded(), { defaultDispatch() {} }))).outcome).to.equal(
      'cancelled',
    );
  });
});
