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
import type { Emitted, OptionsHint } from '../core/responding/answer-types.js';
import { Handle } from '../core/stores/handle.js';
import { checkOptions, isFunction } from '../support/check.js';
import { DEV } from '../support/dev.js';
import type { Anything, IfInferred } from '../support/inference.js';
import { rejectSecondOperator } from '../support/second-operator.js';
import { checkSelection, findSite, type InjectorOptions } from './site.js';

type Options = PipeOptions & InjectorOptions;

/**
 * Runs events through an RxJS operator and dispatches what comes out, until the current component, directive or service
 * is destroyed. It does not keep the application from being stable, and marks no view. Under zone.js its operator runs
 * outside Angular's zone.
 *
 * @throws An error outside an injection context, unless it is given an `injector`. `TypeError` for a wrong argument.
 * @example
 * pipeFrom(draft.typed, pipe(debounceTime(300), map(({ payload }) => draft.paused(payload))));
 */
export function pipeFrom<Selection extends EventSelection, Given extends Anything = never>(
  selection: Selection,
  operator: OperatorFunction<NoInfer<SelectedEvent<Selection>>, Emitted<Answers, Given>>,
  options?:
    Options | IfInferred<Given, OptionsHint<Options, 'Combine several operators with pipe(first, second)'>, Options>,
): ListenerSubscription {
  if (DEV) rejectSecondOperator(options);
  const { injector, ...given } = checkOptions(options);
  const site = findSite(pipeFrom, { injector });
  if (!site) return new Handle();

  const { host, bus, name } = site;
  if (DEV) checkSelection(selection, 'pipeFrom');
  const whileHosted: typeof operator = (input) => operator(input.pipe(filter(() => !host.isGone)));
  const named = isFunction(operator)
    ? withInfo(whileHosted, { listener: operator, name, isHostGone: () => host.isGone })
    : operator;
  const subscription = untracked(() => pipeEvents<Selection, Given>(bus, selection, named, given));
  host.lifetime.add(subscription);
  return subscription;
}
