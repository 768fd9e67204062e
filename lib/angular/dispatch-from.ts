import { PendingTasks, untracked } from '@angular/core';
import { type Observable, Subscription } from 'rxjs';
import { addIntake } from '../core/delivery/drainable.js';
import { engineOf } from '../core/delivery/engine-of.js';
import { withInfo } from '../core/events/listener-info.js';
import type { WithNulls } from '../core/responding/answer-types.js';
import { type Answers, dispatchEach, type SourceOptions } from '../index.js';
import { checkFunction, checkOptions, checkSignal } from '../support/check.js';
import { checkObservable } from '../support/check-observable.js';
import { PostponedStart } from './postponed-start.js';
import { findSite, type InjectorOptions } from './site.js';

/**
 * Dispatches the events that `toEvents` makes of each value of an Observable, until the current component, directive or
 * service is destroyed. It subscribes outside Angular's zone, and does not keep the application from being stable. What
 * the source emits at once is dispatched a microtask later, when the services that start together all listen.
 *
 * @throws An error outside an injection context, unless it is given an `injector`. `TypeError` for a wrong argument.
 * @example
 * dispatchFrom(inject(Router).events, (each) => (each instanceof NavigationEnd ? page.shown(each.url) : null));
 */
export function dispatchFrom<Value>(
  source: Observable<Value>,
  toEvents: (value: Value) => WithNulls<Answers>,
  options?: SourceOptions & InjectorOptions,
): Subscription {
  const { injector, ...given } = checkOptions(options);
  const site = findSite(dispatchFrom, { injector });
  checkObservable(source, 'source');
  checkFunction(toEvents, 'toEvents');
  checkSignal(given.signal);
  if (!site) return Subscription.EMPTY;
  const { host, bus, name } = site;
  const whileHosted = (value: Value) => (host.isGone ? null : untracked(() => toEvents(value)));
  const engine = engineOf(bus);
  const start = new PostponedStart(host.injector.get(PendingTasks, null));
  // Added before that of `dispatchEach`, so that `drain` has the first values dispatched before it unsubscribes.
  const leaveDrain = addIntake(engine, () => start.release());
  const values = engine.shutdown ? source : start.hold(source);
  const subscription = untracked(() =>
    dispatchEach(bus, values, withInfo(whileHosted, { listener: toEvents, name }), given),
  );
  subscription.add(leaveDrain);
  host.lifetime.add(subscription);
  return subscription;
}
