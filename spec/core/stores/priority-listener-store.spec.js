import { getEventListeners } from 'node:events';
import { expect } from 'chai';
import fc from 'fast-check';
import { AbstractListenerStore, DefaultListenerStore, listenerClass, PriorityListenerStore } from 'rx-jeve';
import sinon from 'sinon';
import { listOf, range, record, throwing, thrownBy, Users } from '../../support/fixtures.js';
import { PROPERTY_SETTINGS } from '../../support/properties.js';

/** Adds one listener for each priority, and returns their indexes in delivery order. */
function orderOf(store, priorities) {
  priorities.forEach((priority, index) => store.add(Users, { index }, { priority }));
  return listOf(store, Users).map(({ index }) => index);
}

describe('PriorityListenerStore', () => {
  it('gives lower values first, and ties in the order added', () => {
    const priorities = [1, Infinity, undefined, -Infinity, 1, 0, Infinity, -0.5];
    expect(orderOf(new PriorityListenerStore(), priorities)).to.deep.equal([3, 7, 2, 5, 0, 4, 1, 6]);
  });

  it('uses its default priority', () => {
    expect(orderOf(new PriorityListenerStore(5), [undefined, 6, 4])).to.deep.equal([2, 0, 1]);
  });

  it('refuses a default that cannot be ordered', () => {
    for (const bad of [NaN, null, '1'])
      expect(() => new PriorityListenerStore(bad)).to.throw(TypeError, 'defaultPriority');
  });

  it('removes the earliest duplicate, not the foremost', () => {
    const [store, listener] = [new PriorityListenerStore(), {}];
    const handles = [store.add(Users, listener, 9), store.add(Users, listener, 1)];
    store.remove(Users, listener);
    expect(handles.map(({ closed }) => closed)).to.deep.equal([true, false]);
  });
});

describe('the work of keeping order', () => {
  it('gives the order of a full sort, however changes and reads alternate', () => {
    const change = fc.oneof(fc.constantFrom(-Infinity, 0, 1, 2, Infinity), fc.record({ remove: fc.nat() }));
    const property = fc.property(fc.array(fc.array(change, { maxLength: 12 })), (batches) => {
      const [store, live] = [new PriorityListenerStore(), []];
      for (const batch of batches) {
        for (const step of batch) {
          if (typeof step !== 'number') store.remove(live.splice(step.remove % live.length, 1)[0]);
          else store.add(Users, live[live.push({ priority: step }) - 1], step);
        }
        expect(listOf(store, Users)).to.have.ordered.members(live.toSorted((a, b) => a.priority - b.priority));
      }
    });
    fc.assert(property, PROPERTY_SETTINGS);
  });

  it('is one sort for adds and reads in turn', () => {
    const order = sinon.spy(PriorityListenerStore.prototype, 'order');
    const store = new PriorityListenerStore();
    for (const priority of range(100)) listOf(store, Users, store.add(Users, {}, -priority));
    expect(order.callCount).to.equal(1);
  });

  it('is one sort for a watched transaction', () => {
    const store = new PriorityListenerStore();
    const order = sinon.spy(store, 'order');
    const view = store.synchronizedView();
    const sizes = record(view.snapshots(Users), (list) => list.length);
    view.transaction(() => range(100).forEach((priority) => view.add(Users, {}, -priority)));
    expect([sizes, order.callCount]).to.deep.equal([[0, 100], 1]);
  });

  it('touches no class that has not changed', () => {
    const store = new DefaultListenerStore();
    const view = store.synchronizedView();
    const classes = range(100).map(() => listenerClass('Watched'));
    for (const token of classes) for (const source of [store, view]) source.snapshots(token).subscribe();
    const reads = sinon.spy(store, '~list');
    view.add(classes[0], {});
    expect([...new Set(reads.args.flat())]).to.have.members([classes[0]]);
  });
});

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
