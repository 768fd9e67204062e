import { PendingTasks, untracked } from '@angular/core';
import { asapScheduler, dematerialize, materialize, Observable, type ObservableNotification, Subscription } from 'rxjs';
import { withInfo } from '../core/events/listener-info.js';
import type { WithNulls } from '../core/responding/answer-types.js';
import { type Answers, dispatchEach, type SourceOptions } from '../index.js';
import { checkFunction, checkOptions } from '../support/check.js';
import { checkObservable } from '../support/check-observable.js';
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
  if (!site) return Subscription.EMPTY;
  const { host, bus, name } = site;
  const whileHosted = (value: Value) => (host.isGone ? null : untracked(() => toEvents(value)));
  const postponed = postponeStart(source, host.injector.get(PendingTasks, null));
  const subscription = untracked(() =>
    dispatchEach(bus, postponed, withInfo(whileHosted, { listener: toEvents, name }), given),
  );
  host.lifetime.add(subscription);
  return subscription;
}

/** Holds what `source` gives during the subscription, and all that follows it, for a microtask that holds stability. */
function postponeStart<Value>(source: Observable<Value>, tasks: PendingTasks | null): Observable<Value> {
  return new Observable<ObservableNotification<Value>>((subscriber) => {
    let held: ObservableNotification<Value>[] | undefined = [];
    subscriber.add(source.pipe(materialize()).subscribe((each) => (held ? held.push(each) : subscriber.next(each))));
    if (held.length === 0) return void (held = undefined);

    const endTask = tasks?.add();
    // The scheduler keeps a marble test on virtual time. Its action also ends if another one throws before it.
    const action = asapScheduler.schedule(() => action.unsubscribe());
    action.add(() => {
      for (const each of held!) subscriber.next(each);
      held = undefined;
      endTask?.();
    });
    return action;
  }).pipe(dematerialize());
}
