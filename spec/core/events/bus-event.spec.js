import { expect } from 'chai';
import { BusEvent, DefaultListenerStore, EventProvider, SynchronousEventProvider } from 'rx-jeve';
import { EMPTY } from 'rxjs';
import sinon from 'sinon';
import { listOf, ping, UserAdded, Users } from '../../support/fixtures.js';

describe('BusEvent', () => {
  it('needs a listener class', () => {
    for (const token of [undefined, null, 'Users', { name: 'Users' }]) {
      expect(() => new BusEvent('me', token)).to.throw(TypeError, 'listenerClass');
    }
  });

  it('is delivered even when frozen', () => {
    const events = EventProvider.createDefault();
    const handler = sinon.spy();
    events.on(ping, handler);
    events.dispatch(Object.freeze(ping(1)));
    sinon.assert.calledOnce(handler);
  });

  describe('stopNotifying', () => {
    it('removes the listener from the store of the last delivery only', () => {
      const listener = { added() {} };
      const event = new UserAdded('ada');
      const stores = [new DefaultListenerStore(), new DefaultListenerStore()];
      for (const store of stores) {
        store.add(Users, listener);
        new SynchronousEventProvider(store).dispatch(event);
      }
      event.stopNotifying(listener);
      expect(stores.map((store) => listOf(store, Users))).to.deep.equal([[listener], []]);
    });

    it('works behind a deep proxy that binds methods', () => {
      const events = EventProvider.createDefault();
      const wrap = (value, owner) =>
        typeof value === 'function'
          ? value.bind(owner)
          : new Proxy(value, { get: (target, key) => wrap(target[key], target) });
      const behindProxy = (event) =>
        new Proxy(event, { get: (target, key) => (typeof key === 'symbol' ? wrap(target[key]) : target[key]) });
      events.on(ping, function leave(event) {
        behindProxy(event).stopNotifying(leave);
      });
      events.dispatch(ping());
      expect(events.listenerCount(ping)).to.equal(0);
    });

    it('throws on an event that was never delivered', () => {
      expect(() => ping().stopNotifying(() => {})).to.throw('delivered');
    });

    it('throws on an event from a read-only source', () => {
      const event = ping();
      new SynchronousEventProvider({ get: () => EMPTY }).dispatch(event);
      expect(() => event.stopNotifying(() => {})).to.throw('store');
    });
  });
});
