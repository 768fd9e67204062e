import { getEventListeners } from 'node:events';
import { expect } from 'chai';
import { AbstractListenerStore, DefaultListenerStore, PriorityListenerStore } from 'rx-jeve';
import sinon from 'sinon';
import { listOf, record, throwing, thrownBy, Users } from '../../support/fixtures.js';
import { orderOf } from '../../support/stores.js';

describe('AbstractListenerStore', () => {
  const withStorage = (overrides) =>
    new (class extends DefaultListenerStore {
      createStorage() {
        return Object.assign(new Set(), overrides);
      }
    })();

  it('leaves nothing behind when its storage refuses a registration', () => {
    const [store, { signal }] = [withStorage({ add: throwing('full') }), new AbortController()];
    expect(thrownBy(() => store.add(Users, {}, { signal }))).to.equal('full');
    expect([getEventListeners(signal, 'abort'), listOf(store, Users)]).to.deep.equal([[], []]);
  });

  it('finishes a removal that its storage fails, and then throws', () => {
    const [store, { signal }] = [withStorage({ delete: throwing('stuck') }), new AbortController()];
    const [leaving, staying] = [{ onUnregister: sinon.spy() }, {}];
    const handle = store.add(Users, leaving, { signal });
    store.add(Users, staying);
    expect(thrownBy(() => handle.unsubscribe())).to.equal('stuck');
    expect([getEventListeners(signal, 'abort'), handle.closed, leaving.onUnregister.callCount]).to.deep.equal([
      [],
      true,
      1,
    ]);
    expect(listOf(store, Users)).to.have.members([staying]);
  });

  it('asks a subclass of the priority store for its order after each change', () => {
    class HighestFirst extends PriorityListenerStore {
      order(registrations) {
        return super.order(registrations).toReversed();
      }
    }
    const store = new HighestFirst();
    const lists = record(store.snapshots(Users), (list) => list.map(({ index }) => index).join(''));
    orderOf(store, [1, 3, 2]);
    expect(lists).to.deep.equal(['', '0', '10', '120']);
  });

  it('needs only an ordering', () => {
    class NewestFirst extends AbstractListenerStore {
      order(registrations) {
        return registrations.reverse();
      }
    }
    expect(orderOf(new NewestFirst(), [undefined, undefined, undefined])).to.deep.equal([2, 1, 0]);
  });
});
