import { expect } from 'chai';
import { AbstractSynchronizedListenerStore, DefaultListenerStore } from 'rx-jeve';
import { map, throwError } from 'rxjs';
import { listOf, Orders, ping, record, throwing, thrownBy, Users } from '../../support/fixtures.js';

describe('the synchronized view', () => {
  let store, view;
  const sizes = (token) => record(view.snapshots(token), (list) => list.length);
  beforeEach(() => {
    store = new DefaultListenerStore();
    view = store.synchronizedView();
  });

  it('is cached, is its own view, and is backed by the store in both directions', () => {
    expect(view).to.be.instanceOf(AbstractSynchronizedListenerStore);
    expect(store.synchronizedView()).to.equal(view).and.equal(view.synchronizedView());
    store.add(Users, {});
    view.add(Users, {});
    expect([listOf(store, Users).length, listOf(view, Users).length]).to.deep.equal([2, 2]);
  });

  it('holds snapshots back until the outermost transaction ends, then emits once for each changed class', () => {
    const [users, orders, pings] = [sizes(Users), sizes(Orders), sizes(ping)];
    const result = view.transaction(() => {
      view.transaction(() => view.add(Users, {}));
      store.add(Users, {});
      view.add(Orders, {});
      return [[...users], listOf(view, Users).length];
    });
    expect(result).to.deep.equal([[0], 2]);
    expect([users, orders, pings]).to.deep.equal([[0, 2], [0, 1], [0]]);
  });

  it('holds back the first list of a subscription made inside a transaction', () => {
    const users = view.transaction(() => [sizes(Users), view.add(Users, {})][0]);
    expect(users).to.deep.equal([1]);
  });

  it('emits, and does not roll back, when the transaction throws', () => {
    const users = sizes(Users);
    expect(thrownBy(() => view.transaction(() => throwing('boom')(view.add(Users, {}))))).to.equal('boom');
    view.add(Users, {});
    expect(users).to.deep.equal([0, 1, 2]);
  });

  it('holds back completion too', () => {
    view.add(Users, {});
    const users = sizes(Users);
    expect(view.transaction(() => (view.close(), [...users]))).to.deep.equal([1]);
    expect(users).to.deep.equal([1, 0, '|']);
  });

  it('refuses a write inside read, and always releases the guard', () => {
    class Guarded extends AbstractSynchronizedListenerStore {
      query(supplier) {
        return this.read(supplier);
      }
    }
    const guarded = new Guarded(store);
    for (const write of ['add', 'remove', 'clearAll', 'close']) {
      expect(() => guarded.query(() => (guarded.get(Users), guarded[write](Users, {})))).to.throw('read');
    }
    guarded.add(Users, {});
    expect(listOf(store, Users)).to.have.length(1);
  });

  it('holds back the snapshots of a foreign store too', () => {
    const snapshots = store.snapshots.bind(store);
    store.snapshots = (token) => snapshots(token).pipe(map((list) => list));
    const users = sizes(Users);
    view.transaction(() => [view.add(Users, {}), view.add(Users, {})]);
    view.close();
    expect(users).to.deep.equal([0, 2, 0, '|']);
  });

  it('passes on an error in the snapshots of a foreign store', () => {
    store.snapshots = () => throwError(() => 'boom');
    expect(sizes(Users)).to.deep.equal([{ error: 'boom' }]);
  });

  it('refuses bad arguments', () => {
    expect(() => view.transaction(null)).to.throw(TypeError, 'transaction');
    expect(() => new (class extends AbstractSynchronizedListenerStore {})(null)).to.throw(TypeError, 'wrapped');
  });
});
