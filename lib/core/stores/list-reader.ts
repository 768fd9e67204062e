import type { ListenerClass } from '../events/listener-class.js';
import { isFunction, reject, rejectArgument } from '../../support/check.js';
import { nameOf } from '../../support/text.js';
import { AbstractListenerStore } from './abstract-listener-store.js';
import type { ListenerSource } from './listener-store.js';
import { SynchronizedView } from './synchronized-listener-store.js';

/** Gives the snapshot of one class as an array that nobody will edit. */
export interface ListReader {
  '~list'(listenerClass: ListenerClass): readonly object[];
}

/** Requires a source of listeners, and returns it. */
export function checkSource<Source extends ListenerSource>(source: Source): Source {
  if (isFunction(source?.get)) return source;
  rejectArgument('store', source, 'a listener store, such as new DefaultListenerStore()');
}

/** The store behind a built-in view, or else `source` itself. */
export const behindView = (source: ListenerSource): ListenerSource =>
  source instanceof SynchronizedView ? source['~wrapped'] : source;

/** Throws what the stream errors with, as if `get` itself had. */
function readThroughGet(source: ListenerSource, listenerClass: ListenerClass): readonly object[] {
  const listeners: object[] = [];
  const errors: unknown[] = [];
  const reading = source.get(listenerClass).subscribe({
    next: (listener) => listeners.push(listener),
    error: (error) => errors.push(error),
  });
  if (errors.length > 0) throw errors[0];
  if (reading.closed) return listeners;
  reading.unsubscribe();
  reject(`store.get(${nameOf(listenerClass)}) did not complete.`, 'It must be synchronous, as from(listeners) is.');
}

/** Chooses how to read `source`: its cached list if its `get` is the built-in one, otherwise through `get`. */
export function listReaderFor(source: ListenerSource): ListReader {
  const store = behindView(checkSource(source));
  if (store.get === AbstractListenerStore.prototype.get) return store as AbstractListenerStore;
  return { '~list': (listenerClass) => readThroughGet(source, listenerClass) };
}
