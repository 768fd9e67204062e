import { expect } from 'chai';
import fc from 'fast-check';
import { DefaultListenerStore, listenerClass, PriorityListenerStore } from 'rx-jeve';
import sinon from 'sinon';
import { listOf, range, record, Users } from '../../support/fixtures.js';
import { PROPERTY_SETTINGS } from '../../support/properties.js';
import { orderOf } from '../../support/stores.js';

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
