import type { BaseEventProvider } from '../base-event-provider.js';
import { SynchronousEventProvider } from '../synchronous-event-provider.js';
import { DefaultListenerStore } from '../../stores/default-listener-store.js';
import type { ListenerSource, ListenerStore } from '../../stores/listener-store.js';
import { chooseStore, type StoreChoice } from './choices.js';

/** An event bus: it takes events, and calls their listeners. `createEventBus` makes one. */
export type EventProvider<Source extends ListenerSource = ListenerStore> = Pick<
  BaseEventProvider<Source>,
  keyof BaseEventProvider<Source>
>;

/** Creates providers. */
export const EventProvider = {
  /** A synchronous provider on a new `DefaultListenerStore`. */
  createDefault: (): SynchronousEventProvider<DefaultListenerStore> =>
    new SynchronousEventProvider(new DefaultListenerStore()),

  /** Starts the builder: a store, then a `use…` step, then any settings, then `create()`. */
  configure: (): StoreChoice => chooseStore(),
};
