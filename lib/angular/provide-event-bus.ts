import { inject, type Provider } from '@angular/core';
import { link, PriorityListenerStore, ScheduledEventProvider, SynchronousEventProvider } from '../index.js';
import { checkOptions } from '../support/check.js';
import { warn } from '../support/log.js';
import { type Bus, type EventBusOptions, injectEventBus } from './event-bus.js';
import { EVENT_PROVIDER } from './event-provider-token.js';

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
  const useFactory = () => (isLinked ? injectLinkedBus(options) : injectEventBus(createProvider(options)));
  return [{ provide: EVENT_PROVIDER, useFactory }];
}

function createProvider({ scheduler, ...options }: EventBusOptions): Bus {
  const store = new PriorityListenerStore();
  return scheduler === undefined
    ? new SynchronousEventProvider(store, options)
    : new ScheduledEventProvider(store, scheduler, options);
}

function injectLinkedBus(options: EventBusOptions): Bus {
  const parent = inject(EVENT_PROVIDER, { skipSelf: true, optional: true });
  const bus = injectEventBus(createProvider(options));
  if (parent) link(bus, parent, options);
  else warn('inherit and bubble have no effect here, as there is no bus above. Use them on a route or a component.');
  return bus;
}
