import { expect } from 'chai';
import { AbortionException } from 'rx-jeve';
import { Subject } from 'rxjs';
import { ping, record } from '../../../support/fixtures.js';
import { takeLogged } from '../../../support/hooks.js';
import { onEveryProvider } from '../../../support/providers.js';

onEveryProvider('background work', (create) => {
  it('keeps nobody waiting, and is cancelled with its handler', async () => {
    const { events } = create();
    const poll = new Subject();
    const handle = events.on(ping, () => poll, { background: true });
    await events.dispatchAsync(ping());
    await events.whenIdle();
    expect([record(events.busy$), poll.observed]).to.deep.equal([[false], true]);
    handle.unsubscribe();
    expect(poll.observed).to.equal(false);
  });

  it('reports its failure to the callback of its dispatch, also after waiting for its turn', async () => {
    const { events, log } = create();
    const [poll, failures] = [new Subject(), record(events.failures$, ({ event }) => event.payload)];
    events.on(ping, () => poll, { concurrency: 'concat', background: true });
    for (const each of [1, 2])
      await events.dispatchAsync(ping(each), { exceptionCallback: (error) => log.push(error) });
    poll.error('boom');
    expect([log, failures]).to.deep.equal([
      ['boom', 'boom'],
      [1, 2],
    ]);
  });

  it('logs an abortion, which has nothing left to end', async () => {
    const { events } = create();
    const poll = new Subject();
    events.on(ping, () => poll, { background: true });
    await events.dispatchAsync(ping());
    poll.error(new AbortionException());
    expect(takeLogged())
      .to.have.length(1)
      .and.match(/ping was aborted/);
  });
});
