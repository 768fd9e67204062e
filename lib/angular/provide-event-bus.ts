import { DestroyRef, inject, type Provider } from '@angular/core';
import { type BusOptions, createEventBus, link, type LinkOptions } from '../index.js';
import { checkOptions } from '../support/check.js';
import { DEV } from '../support/dev.js';
import { warn } from '../support/log.js';
import { warnOfMisspeltOptions } from '../support/unknown-options.js';
import { type Bus, type EventBusOptions, injectEventBus } from './event-bus.js';
import { EVENT_PROVIDER } from './event-provider-token.js';
import { closeLast, forwardFarewells } from './farewell.js';

/**
 * Gives an application, a route or a component a bus of its own, which closes with its injector.
 *
 * @throws `TypeError` for an option of the wrong kind, at the latest when the bus is first injected.
 * @example
 * { path: 'editor', providers: [provideEventBus({ inherit: loggedOut })], component: Editor }
 */
export function provideEventBus(options: EventBusOptions = {}): Provider[] {
  const { inherit = false, bubble = false, ...settings } = checkOptions(options);
  if (DEV) warnOfMisspeltOptions(settings, ['inherit', 'bubble']);
  const isLinked = inherit !== false || bubble !== false;
  // A trial run, so that a bad option fails here and not at some later injection.
  const trial = createEventBus(settings);
  if (isLinked) link(trial, createEventBus(), { inherit, bubble });
  trial.close();
  const useFactory = () =>
    isLinked ? injectLinkedBus(settings, { inherit, bubble }) : injectEventBus(createEventBus(settings));
  return [{ provide: EVENT_PROVIDER, useFactory }];
}

function injectLinkedBus(settings: BusOptions, links: LinkOptions): Bus {
  const parent = inject(EVENT_PROVIDER, { skipSelf: true, optional: true });
  const bubbles = parent && links.bubble;
  const bus = injectEventBus(createEventBus(settings), bubbles ? closeLast : undefined);
  if (bubbles && settings.scheduler) forwardFarewells(inject(DestroyRef), bus, parent);
  if (parent) link(bus, parent, links);
  else warn('inherit and bubble have no effect here, as there is no bus above.', 'Use them on a route or a component.');
  return bus;
}
