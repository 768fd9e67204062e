import { inject, type Provider } from '@angular/core';
import { PROVIDER_OPTIONS } from '../delivery/options.js';
import { link, PriorityListenerStore, ScheduledEventProvider, SynchronousEventProvider } from '../index.js';
import { checkOptions } from '../support/check.js';
import { DEV } from '../support/dev.js';
import { warn } from '../support/log.js';
import { warnOfUnknownOptions } from '../support/unknown-options.js';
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
  if (DEV) warnOfUnknownOptions(options, [...PROVIDER_OPTIONS, 'scheduler', 'inherit', 'bubble']);
  const isLinked = inherit !== false || bubble !== false;
  // A trial run, so that a bad option fails here and not at some later injection.
  const trial = createProvider(options);
  if (isLinked) link(trial, createProvider({}), { inherit, bubble });
  trial.close();
  const useFactory = () => (isLinked ? injectLinkedBus(options) : injectEventBus(createProvider(options)));
  return [{ provide: EVENT_PROVIDER, useFactory }];
}

function createProvider(options: EventBusOptions): Bus {
  const { scheduler } = options;
  const store = new PriorityListenerStore();
  return scheduler === undefined
    ? new SynchronousEventProvider(store, options)
    : new ScheduledEventProvider(store, scheduler, options);
}

function injectLinkedBus(options: EventBusOptions): Bus {
  const parent = inject(EVENT_PROVIDER, { skipSelf: true, optional: true });
  const bus = injectEventBus(createProvider(options));
  if (parent) link(bus, parent, { inherit: options.inherit, bubble: options.bubble });
  else warn('inherit and bubble have no effect here, as there is no bus above.', 'Use them on a route or a component.');
  return bus;
}
