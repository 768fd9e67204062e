import { expect } from 'chai';
import { dispatchSettled, eventType } from 'rx-jeve';
import { finalize, NEVER, of } from 'rxjs';
import sinon from 'sinon';
import { create } from '../../../support/bus.js';
import { inFullBuild, ping, pong, range, summaryOf } from '../../../support/fixtures.js';
import { takeWarned } from '../../../support/hooks.js';
import { expectSlipWarnings } from '../../../support/warnings.js';
import { REGISTER } from '../../../support/work.js';

describe('a handler that does work', () => {
  it('is not shown to the interceptor for an event that it drops, unless it has a key', () => {
    const interceptor = sinon.spy(({ notifyListener }) => notifyListener());
    const { events } = create({ interceptor });
    events.on(ping, () => NEVER, { concurrency: 'exhaust' });
    events.on(pong, () => NEVER, { concurrency: 'exhaust', key: () => undefined });
    for (const event of [ping(), ping(), pong(), pong()]) events.dispatch(event);
    expect(interceptor.args.map(([{ event }]) => event.type)).to.deep.equal(['ping', 'pong', 'pong']);
  });

  it('is not asked for its key once it is removed', async () => {
    const [{ events }, key] = [create(), sinon.spy()];
    events.on(ping, function remove() {
      handle.unsubscribe();
    });
    const handle = events.on(ping, function work() {}, { concurrency: 'concat', key });
    expect([summaryOf(await dispatchSettled(events, ping())), key.called]).to.deep.equal([
      'delivered: remove ok, work cancelled',
      false,
    ]);
  });

  it('starts nothing if the teardown of the work before has removed it', () => {
    const { events } = create();
    const handler = sinon.spy(() => NEVER.pipe(finalize(() => handle.unsubscribe())));
    const handle = events.on(ping, handler, { concurrency: 'switch' });
    range(2).forEach(() => events.dispatch(ping()));
    expect(handler.callCount).to.equal(1);
  });

  it('takes an event that its own onRegister dispatches', () => {
    const { events } = create();
    const handler = Object.assign(sinon.spy(), { onRegister: () => events.dispatch(ping()) });
    events.on(ping, handler, { concurrency: 'merge' });
    expect(handler.callCount).to.equal(1);
  });

  it("ends a cycle through 'concat' at the given maxPending, with one report", () => {
    const { events, errors } = create({ maxPending: 4 });
    events.on(ping, () => range(2).forEach(() => events.dispatch(ping())), { concurrency: 'concat' });
    events.dispatch(ping());
    expect(errors)
      .to.have.length(1)
      .and.match(/cycle ping → ping exceeds maxPending \(4\) for a 'concat' handler/);
  });

  it('is told what to do about an event or an Observable that it has left unused', () => {
    const [{ events }, type] = [create(), eventType('fresh')];
    events.on(type, function answer() {
      return pong();
    });
    events.on(type, () => of(1));
    events.dispatch(type());
    expectSlipWarnings(/handler answer for fresh gave the event pong/, /'merge', 'concat', 'switch' or 'exhaust'/);
  });
});

describe('a handler with concurrency', () => {
  for (const [what, result, advice] of [
    ['a generator', function* () {}, 'from('],
    ['an async generator', async function* () {}, 'from('],
    ['a ReadableStream', () => new ReadableStream(), 'from('],
    ['a foreign Observable', () => ({ subscribe() {} }), 'from('],
    ['an object with only the interop key', () => ({ [Symbol.observable ?? '@@observable']: () => NEVER }), 'from('],
    ['a Subscription', () => NEVER.subscribe(), 'without subscribe'],
  ]) {
    it(`draws one warning if it returns ${what}`, () => {
      const [{ events }, type] = [create(), eventType('fresh')];
      REGISTER.on(events, result, type);
      range(2).forEach(() => events.dispatch(type()));
      expect(takeWarned().map((text) => text.includes(advice))).to.deep.equal(inFullBuild([true], []));
    });
  }

  it("has each cancelled signal abort with the platform's AbortError", () => {
    const [{ events }, signals] = [create(), []];
    REGISTER.on(events, (event, ...rest) => (signals.push(...rest), NEVER));
    range(3).forEach(() => events.dispatch(ping()));
    expect(signals.map(({ reason }) => reason?.name)).to.deep.equal(['AbortError', 'AbortError', undefined]);
  });
});
