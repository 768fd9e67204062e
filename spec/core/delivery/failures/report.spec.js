import { expect } from 'chai';
import { AbortionException } from 'rx-jeve';
import sinon from 'sinon';
import {
  payloadOf,
  ping,
  pong,
  range,
  record,
  rejectionOf,
  throwing,
  thrownBy,
  UserAdded,
  Users,
} from '../../../support/fixtures.js';
import { takeLogged } from '../../../support/hooks.js';
import { onEveryProvider } from '../../../support/providers.js';

const loggedErrors = () => takeLogged().map(([, error]) => error);

onEveryProvider('failures', (create) => {
  it('reports whatever is thrown or rejected once, runs the others, and keeps the listener', async () => {
    const { events, errors, log } = create();
    const thrown = [new Error('boom'), undefined, null, 0, ''];
    for (const error of thrown) events.on(ping, throwing(error));
    events.on(ping, ({ payload }) => log.push(payload));
    for (const error of thrown) events.on(pong, () => Promise.reject(error));
    for (const event of [ping(1), ping(2), pong()]) events.dispatch(event);
    await events.whenIdle();
    expect([errors, log]).to.deep.equal([
      [...thrown, ...thrown, ...thrown],
      [1, 2],
    ]);
  });

  it('survives thousands of failures in a row', async () => {
    const { events, errors } = create();
    range(10000).forEach(() => events.on(ping, throwing('listener')));
    events.on(pong, throwing('event'));
    events.dispatch(ping());
    range(10000).forEach(() => events.dispatch(pong()));
    await events.whenIdle();
    expect(errors).to.have.length(20000);
  });

  it('tells the callback and failures$ who failed on what, and can retry', async () => {
    const exceptionCallback = sinon.spy();
    const { events, store } = create({ exceptionCallback });
    const [event, error] = [new UserAdded(), new Error('boom')];
    const listener = { added: sinon.stub().onFirstCall().throws(error).returns('better') };
    const failures = record(events.failures$);
    store.add(Users, listener);
    events.dispatch(event);
    await events.whenIdle();
    sinon.assert.calledOnceWithExactly(exceptionCallback, error, listener, event);
    expect(failures[0]).to.include({ listener, event, error });
    expect(failures[0].notifyListener()).to.equal('better');
  });

  it('uses the callback in force at dispatch, or the dispatch’s own', async () => {
    const { events, errors, log } = create();
    events.on(ping, async ({ payload }) => throwing(payload)());
    events.listeners().add(Users, { added: async () => throwing(4)() });
    events.dispatch(ping(1));
    events.setExceptionCallback((error) => log.push(`new ${error}`));
    events.dispatch(ping(2));
    for (const event of [ping(3), new UserAdded()])
      events.dispatch(event, { exceptionCallback: (error) => log.push(`own ${error}`) });
    await events.whenIdle();
    expect([errors, log]).to.deep.equal([[1], ['new 2', 'own 3', 'own 4']]);
  });

  it('logs the class, the method and the error by default', async () => {
    const { events, store } = create();
    events.setExceptionCallback(null);
    store.add(Users, { added: throwing('one') });
    events.on(ping, throwing('two'));
    [new UserAdded(), ping()].forEach((event) => events.dispatch(event));
    await events.whenIdle();
    expect(takeLogged()).to.deep.equal([
      ['rx-jeve: listener (anonymous) failed on Users.added:', 'one'],
      ['rx-jeve: listener (anonymous) failed on ping:', 'two'],
    ]);
  });

  it('logs and swallows what the callback throws or rejects with', async () => {
    const { events, log } = create({
      exceptionCallback: (error) => (error === 1 ? throwing('thrown')() : Promise.reject('rejected')),
    });
    [throwing(1), throwing(2), () => log.push('ran')].forEach((handler) => events.on(ping, handler));
    await events.dispatchAsync(ping());
    expect([log, loggedErrors()]).to.deep.equal([['ran'], ['thrown', 'rejected']]);
  });

  it('goes on even if the console throws', async () => {
    const { events, log } = create({ exceptionCallback: undefined });
    sinon.restore();
    sinon.stub(console, 'error').throws();
    [throwing(1), () => log.push('ran')].forEach((handler) => events.on(ping, handler));
    events.dispatch(ping());
    await events.whenIdle();
    expect(log).to.deep.equal(['ran']);
  });
});

onEveryProvider('AbortionException', (create, kind) => {
  const abortion = new AbortionException('stop');

  for (const from of ['listener', 'callback']) {
    it(`from a ${from} ends that event only, and ${kind.immediate ? 'reaches the caller' : 'is logged'}`, async () => {
      const { events, errors, log } = create(from === 'callback' ? { exceptionCallback: throwing(abortion) } : {});
      const delivered = record(events.events$, payloadOf);
      events.on(ping, ({ payload }) => {
        if (payload !== 1) return;
        events.dispatch(ping(2));
        throw from === 'listener' ? abortion : 'boom';
      });
      events.on(ping, ({ payload }) => log.push(payload));
      if (kind.immediate) expect(thrownBy(() => events.dispatch(ping(1)))).to.equal(abortion);
      else events.dispatch(ping(1));
      await events.whenIdle();
      expect([log, delivered, errors, loggedErrors()]).to.deep.equal([[2], [2], [], kind.immediate ? [] : [abortion]]);
    });
  }

  it(`in a nested event ${kind.nests ? 'reaches the listener that dispatched it' : 'is logged'}`, async () => {
    const { events, log } = create();
    events.on(pong, throwing(abortion));
    events.on(ping, () => {
      try {
        events.dispatch(pong());
      } catch (error) {
        log.push(error);
      }
    });
    events.dispatch(ping());
    await events.whenIdle();
    expect([log, loggedErrors()]).to.deep.equal(kind.nests ? [[abortion], []] : [[], [abortion]]);
  });

  it('as a rejection that nobody waits for is logged', async () => {
    const { events, errors } = create();
    events.on(ping, () => Promise.reject(abortion));
    events.dispatch(ping());
    await events.whenIdle();
    expect([errors, loggedErrors()]).to.deep.equal([[], [abortion]]);
  });

  it('errors an awaited dispatch, whether thrown or rejected', async () => {
    const { events } = create();
    const delivered = record(events.events$);
    events.on(ping, throwing(abortion));
    events.on(pong, () => Promise.reject(abortion));
    for (const type of [ping, pong]) expect(await rejectionOf(events.dispatchAsync(type()))).to.equal(abortion);
    await events.whenIdle();
    expect(delivered).to.deep.equal([]);
  });
});

onEveryProvider('the interceptor', (create) => {
  it('wraps each notification, may skip one, and does not hear of listeners without the method', async () => {
    const seen = [];
    const { events, store, log } = create({
      interceptor({ listener, event, notifyListener }) {
        seen.push(`${listener.id} ${event.name}`);
        return listener.id !== 1 && notifyListener();
      },
    });
    for (const id of [1, 2]) store.add(Users, { id, added: () => log.push(id) });
    store.add(Users, { id: 3 });
    events.dispatch(new UserAdded('ada'));
    await events.whenIdle();
    expect([seen, log]).to.deep.equal([['1 ada', '2 ada'], [2]]);
  });

  it('hears of observe only for its own method, and of a once handler only once', async () => {
    const { events, log } = create({
      interceptor: ({ event, notifyListener }) => (log.push(event.name), notifyListener()),
    });
    events.observe(Users, 'a').subscribe();
    events.observe(Users, 'b', { once: true }).subscribe();
    for (const method of ['a', 'b', 'b', 'c']) events.dispatch(new UserAdded(method), method);
    await events.whenIdle();
    expect(log).to.deep.equal(['a', 'b']);
  });

  it('passes on failures and promises, and its own failure counts as the listener’s', async () => {
    const skipped = sinon.spy();
    const { events, errors } = create({
      interceptor: (invocation) => (invocation.listener === skipped ? throwing('own')() : invocation.notifyListener()),
    });
    [skipped, throwing('thrown'), () => Promise.reject('rejected')].forEach((handler) => events.on(ping, handler));
    events.dispatch(ping());
    await events.whenIdle();
    expect(errors).to.deep.equal(['own', 'thrown', 'rejected']);
  });
});
