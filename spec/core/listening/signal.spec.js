import { getEventListeners } from 'node:events';
import { expect } from 'chai';
import { dispatchSettled } from 'rx-jeve';
import { NEVER, Subject } from 'rxjs';
import { create } from '../../support/bus.js';
import { ping, range, sleep, throwing } from '../../support/fixtures.js';
import { takeUnhandled } from '../../support/hooks.js';

describe('one signal', () => {
  it('has one listener for all its settled dispatches and registrations, and ends them all', async () => {
    const [{ events }, controller] = [create(), new AbortController()];
    const { signal } = controller;
    events.on(ping, () => NEVER, { concurrency: 'merge' });
    range(20).forEach(() => events.on(ping, () => {}, { signal }));
    const settlements = range(20).map(() => dispatchSettled(events, ping(), { signal }));
    expect(getEventListeners(signal, 'abort')).to.have.length(1);
    controller.abort();
    for (const { outcome } of await Promise.all(settlements)) expect(outcome).to.equal('cancelled');
    expect(events.listenerCount(ping)).to.equal(1);
    expect(getEventListeners(signal, 'abort')).to.deep.equal([]);
  });

  it('removes the other registrations when the hook of one throws', async () => {
    const [{ events }, controller] = [create(), new AbortController()];
    const { signal } = controller;
    events.on(
      ping,
      Object.assign(() => {}, { onUnregister: throwing('boom') }),
      { signal },
    );
    events.on(ping, () => {}, { signal });
    controller.abort();
    await sleep();
    expect(events.listenerCount(ping)).to.equal(0);
    expect(takeUnhandled()).to.deep.equal(['boom']);
  });

  it('is let go of when the work of a once handler ends', () => {
    const [{ events }, { signal }, work] = [create(), new AbortController(), new Subject()];
    events.on(ping, () => work, { concurrency: 'merge', once: true, signal });
    events.dispatch(ping());
    work.complete();
    expect(getEventListeners(signal, 'abort')).to.deep.equal([]);
  });
});
