import { expect } from 'chai';
import { eventType, respond } from 'rx-jeve';
import { queueScheduler } from 'rxjs';
import { create } from '../../../support/bus.js';
import { payloadOf, ping, pong } from '../../../support/fixtures.js';
import { expectSlipWarnings, expectWarnings } from '../../../support/warnings.js';

const set = eventType('set');

/** Sets 99 twice on a bus whose first listener clamps that to 10. Returns what the responder was given. */
function saveClamped(options, scheduler) {
  const [{ events }, saved] = [create({}, scheduler), []];
  events.on(set, ({ payload }) => void (payload > 10 && events.dispatch(set(10))));
  respond(
    events,
    set,
    function save({ payload }) {
      saved.push(payload);
    },
    options,
  );
  events.dispatch(set(99));
  events.dispatch(set(99));
  return saved;
}

describe('an event that a nested one has overtaken', () => {
  for (const concurrency of ['switch', 'concat']) {
    it(`is given last to a '${concurrency}' responder on the synchronous bus, with one warning`, () => {
      expect(saveClamped({ concurrency })).to.deep.equal([10, 99, 10, 99]);
      expectSlipWarnings(/handler save got set after a newer set.*queueScheduler/);
    });
  }

  it('comes first on the queue bus', () => {
    expect(saveClamped({ concurrency: 'switch' }, queueScheduler)).to.deep.equal([99, 10, 99, 10]);
    expectWarnings();
  });

  it('draws no warning where order does not matter, or the filter leaves it out', () => {
    saveClamped({});
    saveClamped({ concurrency: 'switch', key: payloadOf });
    saveClamped({ concurrency: 'switch', filter: ({ payload }) => payload <= 10 });
    expectWarnings();
  });

  it('draws one for a listener of two types, and none for a listener that had it first', () => {
    const { events } = create();
    events.on([ping, pong], function early() {}, { concurrency: 'switch' });
    events.on(ping, () => events.dispatch(pong()));
    events.on([ping, pong], function late() {}, { concurrency: 'switch' });
    events.dispatch(ping());
    expectSlipWarnings(/handler late got ping after a newer pong/);
  });
});
