import type { ListenerClass } from '../events/listener-class.js';
import { checkType, reject } from '../support/check.js';
import { AbstractListenerStore } from './abstract-listener-store.js';
import type { ListenerSource } from './listener-store.js';

/** Gives the snapshot of one class as an array that nobody will edit. */
export interface ListReader {
  '~list'(listenerClass: ListenerClass): readonly object[];
}

/** Chooses how to read `source`: its cached list if its `get` is the built-in one, otherwise through `get`. */
export const listReaderFor = (source: ListenerSource): ListReader =>
  checkType(source?.get, 'store.get') === AbstractListenerStore.prototype.get
    ? (source as AbstractListenerStore)
    : {
        '~list'(listenerClass) {
          const listeners: object[] = [];
          const reading = source.get(listenerClass).subscribe((listener) => listeners.push(listener));
          return reading.closed ? listeners : reject('store.get', 'synchronous');
        },
      };
