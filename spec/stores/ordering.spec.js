import { expect } from 'chai';
import { AbstractListenerStore, PriorityListenerStore } from 'rx-jeve';
import { listOf, Users } from '../support/fixtures.js';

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

describe('AbstractListenerStore', () => {
  it('needs only an ordering', () => {
    class NewestFirst extends AbstractListenerStore {
      order(registrations) {
        return registrations.reverse();
      }
    }
    expect(orderOf(new NewestFirst(), [undefined, undefined, undefined])).to.deep.equal([2, 1, 0]);
  });
});
