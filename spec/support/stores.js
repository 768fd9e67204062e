import { AbstractListenerStore, DefaultListenerStore, PriorityListenerStore } from 'rx-jeve';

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
