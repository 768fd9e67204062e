// Calls that the compiler would refuse. In JavaScript they work as they always have, and draw one warning.
import { expect } from 'chai';
import { DefaultListenerStore, dispatchSettled, eventType, link, respond, SynchronousEventProvider } from 'rx-jeve';
import { bridge } from 'rx-jeve/bridge';
import { create } from '../support/bus.js';
import { inFullBuild, record, UserAdded } from '../support/fixtures.js';
import { takeWarned } from '../support/hooks.js';

const { signal } = new AbortController();
const ignore = () => {};
const nowhere = { connect: () => ({ send() {}, close() {} }) };

describe('a slip in the arguments', () => {
  for (const [call, warning] of [
    [(events, type) => events.dispatch(type(), type()), 'a second event for saved is ignored. Dispatch each'],
    [(events, type) => events.dispatchAsync(type(), { signal }), 'signal for saved is ignored. Use dispatchSettled'],
    [(events, type) => events.dispatch$(type(), signal), 'Only dispatchSettled takes one'],
    [(events, type) => dispatchSettled(events, type(), signal), 'Write { signal }'],
    [(events, type) => events.dispatch(type(), { exceptionCalback: ignore }), 'Did you mean exceptionCallback?'],
    [(events, type) => events.on(type, ignore, { concurency: 'switch' }), 'Did you mean concurrency?'],
    [(events, type) => events.on(type, ignore, { prioirty: 1 }), 'Did you mean priority?'],
    [(events, type) => events.on(type, ignore, signal), 'Write { signal }'],
    [(events, type) => events.observe(type, { onse: true }), 'Did you mean once?'],
    [(events, type) => respond(events, type, ignore, { priority: 1 }), 'The options here are concurrency,'],
  ]) {
    it(`draws one warning: ${String(call).slice(18)}`, async () => {
      const [{ events }, type] = [create(), eventType('saved')];
      await call(events, type);
      await call(events, type);
      const warnings = takeWarned();
      expect(warnings).to.have.length(inFullBuild(1, 0));
      for (const each of warnings) expect(each).to.include(warning);
    });
  }

  for (const [call, meant] of [
    [() => create({ maxPendng: 1 }), 'maxPending'],
    [() => eventType('saved', { reply: true }), 'replay'],
    [() => link(create().events, create().events, { inherit: true, buble: true }), 'bubble'],
    [() => bridge(create().events, nowhere, { send: eventType('a'), recieve: eventType('b') }), 'receive'],
  ]) {
    it(`names the option ${meant}`, () => {
      call();
      expect(takeWarned().map((each) => /Did you mean (\w+)/.exec(each)[1])).to.deep.equal(inFullBuild([meant], []));
    });
  }

  it('still has the first event delivered', () => {
    const [{ events }, type] = [create(), eventType('saved')];
    const heard = record(events.observe(type), ({ payload }) => payload);
    events.dispatch(type(1), type(2));
    takeWarned();
    expect(heard).to.deep.equal([1]);
  });

  it('is not seen in the options of a custom provider or store, or in those that an event passes on', async () => {
    const events = new SynchronousEventProvider(new DefaultListenerStore(), { delay: 5 });
    events.on(eventType('saved'), ignore, { tenant: 'a' });
    await dispatchSettled(events, new UserAdded(), { signal });
    expect(takeWarned()).to.deep.equal([]);
  });
});
