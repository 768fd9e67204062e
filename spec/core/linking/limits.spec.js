import { expect } from 'chai';
import { EventProvider, link } from 'rx-jeve';
import sinon from 'sinon';
import { ping, pong, range } from '../../support/fixtures.js';
import { closeAfter } from '../../support/hooks.js';

describe('limits over links', () => {
  const build = (step, limits = {}) =>
    closeAfter(EventProvider.configure().defaultStore()[step]().limits(limits).create());

  function addChildren(parent, count) {
    const heard = sinon.spy();
    for (const child of range(count).map(() => build('useQueueProvider', { maxCascadeSize: 10 }))) {
      link(child, parent, { inherit: true });
      child.on(ping, () => void heard());
    }
    return heard;
  }

  it("count no hop, and spread no child's limit to a loop on timers", async () => {
    const clock = sinon.useFakeTimers();
    const events = build('useAsynchronousProvider');
    const heard = addChildren(events, 20);
    events.on(ping, ({ payload }) => void (payload < 50 && events.dispatch(ping(payload + 1))));
    events.dispatch(ping(1));
    await clock.runAllAsync();
    expect(heard.callCount).to.equal(50 * 20);
  });

  it('let a finite batch through', () => {
    const events = build('useQueueProvider', { maxCascadeSize: 51 });
    const heard = addChildren(events, 20);
    events.on(pong, () => range(50).forEach(() => events.dispatch(ping())));
    events.dispatch(pong());
    expect(heard.callCount).to.equal(50 * 20);
  });
});
