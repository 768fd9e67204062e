import assert from 'node:assert/strict';
import { expect } from 'chai';
import { BusEvent, EventProvider, eventType, listenerClass } from 'rx-jeve';
import { filter, of } from 'rxjs';
import sinon from 'sinon';
import { listOf, payloadOf, ping, pong, record } from '../../support/fixtures.js';

describe('eventType', () => {
  it('makes unhandled events with a payload, a source and itself as their class', () => {
    expect(ping(1, 'me'))
      .to.be.instanceOf(BusEvent)
      .and.include({ payload: 1, source: 'me', listenerClass: ping, handled: false });
    expect(ping()).to.include({ payload: undefined, source: undefined });
  });

  it('matches its own events only, also detached', () => {
    const others = [pong(2), eventType('ping')(3), null, undefined, 4];
    expect(record(of(ping(1), ...others).pipe(filter(ping.match)), payloadOf)).to.deep.equal([1, '|']);
  });

  it('makes default-dispatchable events', () => {
    const events = EventProvider.createDefault();
    const [handler, exceptionCallback] = [sinon.stub().throws(), sinon.spy()];
    events.on(ping, handler);
    ping(1).defaultDispatch(events, { exceptionCallback });
    sinon.assert.calledOnce(handler);
    sinon.assert.calledOnce(exceptionCallback);
  });

  it('makes events that equal fresh ones after delivery', () => {
    const event = ping(1);
    EventProvider.createDefault().dispatch(event);
    expect(event).to.deep.equal(ping(1)).and.not.deep.equal(ping(2));
    assert.deepEqual(event, ping(1));
  });

  it('refuses bad options', () => {
    expect(() => eventType('a', null)).to.throw(TypeError, 'options');
    expect(() => eventType('a', { replay: 1 })).to.throw(TypeError, 'replay');
  });
});

for (const declare of [eventType, listenerClass]) {
  describe(`a token from ${declare.name}`, () => {
    it('takes any name, and stays apart from all others', () => {
      const names = ['constructor', '__proto__', '', ...Array(200).fill('same')];
      const store = EventProvider.createDefault().listeners();
      const pairs = names.map((name) => [declare(name), () => {}]);
      for (const [token, listener] of pairs) store.add(token, listener);
      expect(pairs.map(([token]) => token.name)).to.deep.equal(names);
      for (const [token, listener] of [...pairs, ...pairs]) expect(listOf(store, token)).to.deep.equal([listener]);
    });

    it('needs a string for a name', () => {
      for (const name of [undefined, null, 1]) expect(() => declare(name)).to.throw(TypeError, 'name');
    });
  });
}
