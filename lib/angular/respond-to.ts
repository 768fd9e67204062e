import { untracked } from '@angular/core';
import {
  type BusEvent,
  type EffectHandler,
  type EventSelection,
  type ListenerSubscription,
  respond,
  type Responder,
  type RespondOptions,
  type SelectedEvent,
} from '../index.js';
import { Handle } from '../stores/handle.js';
import { checkOptions, isFunction } from '../support/check.js';
import { findSite, type InjectorOptions } from './site.js';

/**
 * `respond` on the injected bus, until the current component, directive or service is destroyed. An Observable that it
 * runs does not hold the application's stability, and a promise does.
 *
 * @example
 * respondTo(shelf.wanted, () => http.get<Book[]>('/api/books').pipe(map(shelf.loaded)), { concurrency: 'switch' });
 */
export function respondTo<Selection extends EventSelection>(
  selection: Selection,
  handler: NoInfer<Responder<SelectedEvent<Selection>>>,
  options?: NoInfer<RespondOptions<SelectedEvent<Selection>>> & InjectorOptions,
): ListenerSubscription {
  const { injector, ...given } = checkOptions(options);
  const site = findSite(respondTo, { injector });
  if (!site) return new Handle();

  const { host, bus, name } = site;
  const responder = isFunction(handler)
    ? (host.marking(handler as EffectHandler<BusEvent>, name) as typeof handler)
    : handler;
  const subscription = untracked(() => respond(bus, selection, responder, { ...given, signal: host.signalFor(given) }));
  host.lifetime.add(subscription);
  return subscription;
}
