import { AbstractListenerStore } from './abstract-listener-store.js';

/** Keeps listeners in the order in which they were added. It refuses priorities. */
export class DefaultListenerStore extends AbstractListenerStore {
  isSequential(): boolean {
    return true;
  }
}
