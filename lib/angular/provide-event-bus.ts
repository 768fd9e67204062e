import { inject, InjectionToken, type Provider } from '@angular/core';
import { type EventProvider, link, type PriorityListenerStore } from '../index.js';
import { checkOptions } from '../support/check.js';
import { warn } from '../support/log.js';
import { type Bus, createProvider, type EventBusOptions, injectEventBus } from './event-bus.js';

/** The event bus. With no set-up it is one synchronous provider on a priority store for the whole application. */
export const EVENT_PROVIDER = new InjectionToken<EventProvider<PriorityListenerStore>>('EVENT_PROVIDER', {
  providedIn: 'root',
  factory: () => injectEventBus({}),
});

/**
 * Gives an application, a route or a component a bus of its own, which closes with its injector.
 *
 * @example
 * { path: 'editor', providers: [provideEventBus({ inherit: loggedOut })], component: Editor }
 */
export function provideEventBus(options: EventBusOptions = {}): Provider[] {
  const { inherit = false, bubble = false } = checkOptions(options);
  const isLinked = inherit !== false || bubble !== false;
  // A trial run, so that a bad option fails here and not at some later injection.
  const trial = createProvider(options);
  if (isLinked) link(trial, createProvider({}), options);
  trial.close();
  return [{ provide: EVENT_PROVIDER, useFactory: () => (isLinked ? injectLinkedBus : injectEventBus)(options) }];
}

function injectLinkedBus(options: EventBusOptions): Bus {
  const parent = inject(EVENT_PROVIDER, { skipSelf: true, optional: true });
  const bus = injectEventBus(options);
  if (parent) link(bus, parent, options);
  else warn('inherit and bubble have no effect here, as there is no bus above. Use them on a route or a component.');
  return bus;
}
