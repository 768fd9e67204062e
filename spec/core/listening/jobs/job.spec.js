import { expect } from 'chai';
import { dispatchSettled } from 'rx-jeve';
import { defer, NEVER, Subject } from 'rxjs';
import sinon from 'sinon';
import { create } from '../../../support/bus.js';
import { ping, pong, range, summaryOf } from '../../../support/fixtures.js';

describe('work that is being ended', () => {
  it('is not started by a close or a signal that ends the work before it in some other way', () => {
    for (const cause of ['close', 'signal']) {
      const [{ events }, controller, gate] = [create(), new AbortController(), new Subject()];
      const handler = sinon.spy(() => gate);
      controller.signal.addEventListener('abort', () => gate.complete());
      events.on(pong, () => NEVER, { concurrency: 'merge' });
      events.on(ping, handler, { concurrency: 'concat', signal: controller.signal });
      events.dispatch$(pong()).subscribe({ complete: () => gate.complete() });
      range(2).forEach(() => events.dispatch(ping()));
      if (cause === 'close') events.close();
      else controller.abort();
      expect(handler.callCount, cause).to.equal(1);
    }
  });

  it('ends once, and is not subscribed to, if its own handler has cancelled it', async () => {
    const { events, errors } = create({ maxPending: 1 });
    const [subscribed, gate] = [sinon.spy(), new Subject()];
    const controllers = range(2).map(() => new AbortController());
    const results = [defer(() => (subscribed(), NEVER)), undefined];
    events.on(ping, ({ payload }) => (payload < 2 ? (controllers[payload].abort(), results[payload]) : gate), {
      concurrency: 'concat',
    });
    for (const index of [0, 1]) await dispatchSettled(events, ping(index), { signal: controllers[index].signal });
    range(3).forEach(() => events.dispatch(ping(2)));
    expect([subscribed.called, errors.length]).to.deep.equal([false, 1]);
  });

  it('is not cancelled after it has ended', async () => {
    const [{ events }, controller, gate] = [create({ maxPending: 1 }), new AbortController(), new Subject()];
    const onAbort = sinon.spy();
    events.on(ping, (_, signal) => void (signal.onabort = onAbort), { concurrency: 'switch' });
    events.on(ping, () => gate, { concurrency: 'merge' });
    const settling = dispatchSettled(events, ping(), { signal: controller.signal });
    controller.abort();
    expect([summaryOf(await settling), onAbort.called]).to.deep.equal([
      'cancelled: (anonymous) ok, (anonymous) cancelled',
      false,
    ]);
  });

  it("does not count against maxPending while it overlaps under 'merge'", () => {
    const { events, errors } = create({ maxPending: 1 });
    events.on(ping, () => NEVER, { concurrency: 'merge' });
    range(4).forEach(() => events.dispatch(ping()));
    expect(errors).to.deep.equal([]);
  });

  it('in the background blames no other listener for its failure', async () => {
    const [{ events }, poll, gate] = [create(), new Subject(), new Subject()];
    events.on(ping, () => poll, { background: true });
    events.on(ping, () => gate, { concurrency: 'merge' });
    const settling = dispatchSettled(events, ping());
    poll.error('boom');
    gate.complete();
    expect((await settling).ok).to.equal(true);
  });
});
