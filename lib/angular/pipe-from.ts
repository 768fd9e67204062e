import { untracked } from '@angular/core';
import { filter, type OperatorFunction } from 'rxjs';
import { withInfo } from '../core/events/listener-info.js';
import {
  type Answers,
  type EventSelection,
  type ListenerSubscription,
  pipeEvents,
  type PipeOptions,
  type SelectedEvent,
} from '../index.js';
import { Handle } from '../core/stores/handle.js';
import { checkOptions, isFunction } from '../support/check.js';
import { checkSelection, findSite, type InjectorOptions } from './site.js';

/**
 * Runs events through an RxJS operator and dispatches what comes out, until the current component, directive or service
 * is destroyed. It does not keep the application from being stable, and marks no view. Under zone.js its operator runs
 * outside Angular's zone.
 *
 * @throws An error outside an injection context, unless it is given an `injector`. `TypeError` for a wrong argument.
 * @example
 * pipeFrom(draft.typed, pipe(debounceTime(300), map(({ payload }) => draft.paused(payload))));
 */
export function pipeFrom<Selection extends EventSelection>(
  selection: Selection,
  operator: OperatorFunction<NoInfer<SelectedEvent<Selection>>, Answers>,
  options?: PipeOptions & InjectorOptions,
): ListenerSubscription {
  const { injector, ...given } = checkOptions(options);
  const site = findSite(pipeFrom, { injector });
  if (!site) return new Handle();

  const { host, bus, name } = site;
  checkSelection(selection, 'pipeFrom');
  const whileHosted: typeof operator = (input) => operator(input.pipe(filter(() => !host.isGone)));
  const named = isFunction(operator) ? withInfo(whileHosted, { listener: operator, name }) : operator;
  const subscription = untracked(() => pipeEvents(bus, selection, named, given));
  host.lifetime.add(subscription);
  return subscription;
}
