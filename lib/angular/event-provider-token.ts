import { type EventProvider, PriorityListenerStore, SynchronousEventProvider } from '../index.js';
import { injectEventBus } from './event-bus.js';
import { sharedToken } from './shared-token.js';

/** The event bus. With no set-up it is one synchronous provider on a priority store for the whole application. */
export const EVENT_PROVIDER = sharedToken<EventProvider<PriorityListenerStore>>('EVENT_PROVIDER', () =>
  injectEventBus(new SynchronousEventProvider(new PriorityListenerStore())),
);
