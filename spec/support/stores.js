import { AbstractListenerStore, DefaultListenerStore, PriorityListenerStore } from 'rx-jeve';
import { listOf, Users } from './fixtures.js';

/** A user's store that brings only its storage. */
class ArrayStore extends AbstractListenerStore {
  isSequential() {
    return true;
  }

  createStorage() {
    const items = [];
    return {
      add: (item) => items.push(item),
      delete: (item) => items.splice(items.indexOf(item), 1),
      [Symbol.iterator]: () => items.values(),
    };
  }
}

const PLAIN = [
  { name: 'the default store', create: () => new DefaultListenerStore(), priorities: false },
  { name: 'the priority store', create: () => new PriorityListenerStore(), priorities: true },
  { name: 'a custom store', create: () => new ArrayStore(), priorities: false },
];

/** Every kind of store, and the view of each. */
export const STORES = PLAIN.flatMap((kind) => [
  kind,
  { ...kind, name: `the view of ${kind.name}`, create: () => kind.create().synchronizedView() },
]);

/** Adds one listener for each priority, and returns their indexes in delivery order. */
export function orderOf(store, priorities) {
  priorities.forEach((priority, index) => store.add(Users, { index }, { priority }));
  return listOf(store, Users).map(({ index }) => index);
}
