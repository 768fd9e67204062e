// The synchronous engine emits on `events$` without a `Delivery`, unless a subscriber does something that needs one.
import { expect } from 'chai';
import { DispatchLimitError, eventType, link, pipeEvents } from 'rx-jeve';
import { trace } from 'rx-jeve/devtools';
import { Subject } from 'rxjs';
import { create } from '../../support/bus.js';
import { payloadOf, ping, pong, range, record, sleep, UserEvent } from '../../support/fixtures.js';
import { takeUnhandled } from '../../support/hooks.js';

describe('a subscriber of events$ on the synchronous provider', () => {
  it('gets an event once, and then a linked provider does, even one that it has just linked', () => {
    const [{ events }, child] = [create(), create().events];
    const [published, inherited] = [record(events.events$, payloadOf), record(child.observe(ping), payloadOf)];
    events.events$.subscribe(({ payload }) => payload === 1 && link(child, events, { inherit: true }));
    for (const number of [1, 2]) events.dispatch(ping(number));
    expect(published).to.deep.equal([1, 2]);
    expect(inherited).to.deep.equal([1, 2]);
  });

  it('is not overtaken by the output of a pipeline that it sets off', () => {
    const [{ events }, trigger] = [create(), new Subject()];
    pipeEvents(events, eventType('other'), () => trigger);
    events.events$.subscribe((event) => ping.match(event) && trigger.next(pong()));
    const published = record(events.events$, ({ type }) => type);
    events.dispatch(ping());
    expect(published).to.deep.equal(['ping', 'pong']);
  });

  for (const [kind, send] of Object.entries({
    'payload events': (events) => events.dispatch(ping()),
    'events of a class': (events) => events.dispatch(new UserEvent(), 'added'),
  })) {
    it(`that answers ${kind} for ever is stopped before the stack is full, with one report`, async () => {
      const { events, errors } = create({ maxCascadeDepth: Infinity });
      events.events$.subscribe(() => send(events));
      send(events);
      await sleep(0);
      expect(errors.map((error) => error.constructor)).to.deep.equal([DispatchLimitError]);
    });
  }

  it('leaves the bus working when the stack overflows at any step of a dispatch', async () => {
    const { events } = create();
    let [published, overflows] = [0, 0];
    events.events$.subscribe(() => published++);
    // On the way back from the overflow, each level has a little more room than the one before.
    function dispatchAtEveryDepth() {
      try {
        dispatchAtEveryDepth();
      } catch {
        // This is the deepest level.
      }
      if (published > 50) return;
      try {
        events.dispatch(ping());
      } catch {
        overflows++;
      }
    }
    dispatchAtEveryDepth();
    await sleep(0);
    for (const error of takeUnhandled()) expect(error).to.be.instanceOf(RangeError);
    expect(overflows).to.be.above(0);

    const causes = record(trace(events), ({ cause }) => cause);
    const before = published;
    range(300).forEach(() => events.dispatch(ping()));
    expect(published - before).to.equal(300);
    expect(new Set(causes)).to.deep.equal(new Set([undefined]));
  });
});
