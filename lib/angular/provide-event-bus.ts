import { InjectionToken, type Provider } from '@angular/core';
import type { EventProvider, PriorityListenerStore } from '../index.js';
import { createProvider, type EventBusOptions, injectEventBus } from './event-bus.js';

/** The event bus. With no set-up it is one synchronous provider on a priority store for the whole application. */
export const EVENT_PROVIDER = new InjectionToken<EventProvider<PriorityListenerStore>>('EVENT_PROVIDER', {
  providedIn: 'root',
  factory: () => injectEventBus({}),
});

/**
 * Gives an application, a route or a component a bus of its own, which closes with its injector.
 *
 * @example
 * bootstrapApplication(App, { providers: [provideEventBus({ scheduler: asapScheduler })] });
 */
export function provideEventBus(options: EventBusOptions = {}): Provider[] {
  if (Object(options) !== options) throw new TypeError('rx-jeve: options must be of type object');
  // A trial run, so that a bad option fails here and not at some later injection.
  createProvider(options).close();
  return [{ provide: EVENT_PROVIDER, useFactory: () => injectEventBus(options) }];
}
