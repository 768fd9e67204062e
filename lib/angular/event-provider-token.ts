import { InjectionToken } from '@angular/core';
import { type EventProvider, PriorityListenerStore, SynchronousEventProvider } from '../index.js';
import { injectEventBus } from './event-bus.js';

/** The event bus. With no set-up it is one synchronous provider on a priority store for the whole application. */
export const EVENT_PROVIDER = new InjectionToken<EventProvider<PriorityListenerStore>>('EVENT_PROVIDER', {
  providedIn: 'root',
  factory: () => injectEventBus(new SynchronousEventProvider(new PriorityListenerStore())),
});
