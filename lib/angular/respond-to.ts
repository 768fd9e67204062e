import { untracked } from '@angular/core';
import {
  type Answers,
  type BusEvent,
  type EffectHandler,
  type EventSelection,
  type ListenerSubscription,
  respond,
  type RespondOptions,
  type SelectedEvent,
} from '../index.js';
import type { HintedResponder } from '../core/responding/answer-types.js';
import { Handle } from '../core/stores/handle.js';
import { checkOptions, isFunction } from '../support/check.js';
import { DEV } from '../support/dev.js';
import type { Anything } from '../support/inference.js';
import { checkSelection, findSite, type InjectorOptions, type ViewOptions } from './site.js';

/**
 * Answers events with other events, until the current component, directive or service is destroyed. It runs after all
 * other listeners. Server rendering waits for a promise that it returns, but not for an Observable.
 *
 * @throws An error outside an injection context, unless it is given an `injector`. `TypeError` for a wrong argument.
 * @example
 * respondTo(shelf.wanted, () => http.get<Book[]>('/api/books').pipe(map((books) => shelf.loaded(books))));
 */
export function respondTo<Selection extends EventSelection, Given extends Anything = never>(
  selection: Selection,
  handler: HintedResponder<SelectedEvent<Selection>, Answers, Given>,
  options?: NoInfer<RespondOptions<SelectedEvent<Selection>>> & InjectorOptions & ViewOptions,
): ListenerSubscription {
  const { injector, markForCheck, ...given } = checkOptions(options);
  const site = findSite(respondTo, { injector, markForCheck });
  if (!site) return new Handle();

  const { host, bus, name } = site;
  if (DEV) checkSelection(selection, 'respondTo');
  const responder = isFunction(handler)
    ? (host.wrapWork(handler as EffectHandler<BusEvent>, name, { once: given.once, markForCheck }) as typeof handler)
    : handler;
  const subscription = untracked(() => respond<Selection, Given>(bus, selection, responder, given));
  host.lifetime.add(subscription);
  return subscription;
}
