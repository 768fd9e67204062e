import { expect } from 'chai';
import { AbortionException, ExceptionCallbacks } from 'rx-jeve';
import { ping, pong, record, rejectionOf, throwing } from '../../../support/fixtures.js';
import { takeLogged } from '../../../support/hooks.js';
import { onEveryProvider } from '../../../support/providers.js';

onEveryProvider('ExceptionCallbacks', (create, kind) => {
  const error = new Error('boom');
  function failing(exceptionCallback) {
    const { events, log } = create({ exceptionCallback });
    events.on(ping, throwing(error));
    events.on(ping, () => log.push('next'));
    return { events, log, failures: record(events.failures$, (failure) => failure.error) };
  }

  it('ignore goes on and says nothing', async () => {
    const { events, log, failures } = failing(ExceptionCallbacks.ignore);
    await events.dispatchAsync(ping());
    expect([log, failures]).to.deep.equal([['next'], [error]]);
  });

  it('stopOnError logs and sets handled', async () => {
    const { events, log } = failing(ExceptionCallbacks.stopOnError);
    expect((await events.dispatchAsync(ping())).handled).to.equal(true);
    expect(log).to.deep.equal(kind.parallel ? ['next'] : []);
    expect(takeLogged()).to.deep.equal([
      ['rx-jeve: listener (anonymous) failed on ping, which stops the event:', error],
    ]);
  });

  it('failOnError aborts with the error as cause', async () => {
    const { events, log } = failing(ExceptionCallbacks.failOnError);
    events.on(pong, () => Promise.reject('plain'));
    const abortions = [
      await rejectionOf(events.dispatchAsync(ping())),
      await rejectionOf(events.dispatchAsync(pong())),
    ];
    expect(abortions[0]).to.be.instanceOf(AbortionException);
    expect([log, ...abortions.map(({ cause, message }) => [cause, message])]).to.deep.equal([
      [],
      [error, 'listener (anonymous) failed on ping: boom'],
      ['plain', 'listener (anonymous) failed on pong'],
    ]);
  });
});
