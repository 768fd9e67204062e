import { expect } from 'chai';
import sinon from 'sinon';
import { ping, pong, range, record, throwing, UserAdded, Users } from '../../../support/fixtures.js';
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
