import { concatMap, defer, EMPTY, map, Observable, of } from 'rxjs';
import type { Engine } from '../delivery/engine.js';
import { within } from '../delivery/plugins.js';
import type { BusEvent } from '../events/bus-event.js';
import type { DefaultDispatchable, DispatchOptions } from '../events/dispatcher.js';
import { nameOf } from '../support/text.js';
import { type DispatchArguments, readDispatch } from './dispatch-arguments.js';

/** Makes a dispatch for each subscriber, who gets the event when the listeners are done. */
export function dispatchObserved(engine: Engine, { event, target, options }: DispatchArguments): Observable<BusEvent> {
  if (!target) return defer(() => (engine.closed ? EMPTY : dispatchChosen(engine, event, options)));
  return new Observable((subscriber) => {
    const waiter = {
      done() {
        subscriber.next(event);
        subscriber.complete();
      },
      failed: (error: unknown) => subscriber.error(error),
      dropped: () => subscriber.complete(),
    };
    const delivery = engine.prepareAwaited(event, target, waiter, options.exceptionCallback);
    // Added first: a listener may unsubscribe before `submitAwaited` returns.
    subscriber.add(() => delivery.cancel());
    engine.submitAwaited(delivery);
  });
}

/** The event chooses its targets, and may make any number of dispatches, also of other events. They are awaited in turn. */
function dispatchChosen(engine: Engine, event: BusEvent, options: DispatchOptions): Observable<BusEvent> {
  let chain = of(event);
  const dispatch = (chosen: BusEvent, second?: unknown, third?: DispatchOptions): void => {
    const step = dispatchObserved(engine, readDispatch(chosen, second, third));
    chain = chain.pipe(concatMap(() => step));
  };
  within(engine.plugins.aroundDispatch, () =>
    (event as BusEvent & DefaultDispatchable).defaultDispatch({ dispatch }, options),
  );
  return chain.pipe(map(() => event));
}

const closedError = ({ listenerClass }: BusEvent): Error =>
  new Error(
    `rx-jeve: the provider was closed before ${nameOf(listenerClass)} was delivered. Await whenIdle() before close().`,
  );

/** The same as a promise. It goes without an Observable where it can, which saves half the time. */
export function dispatchPromised(engine: Engine, dispatch: DispatchArguments): Promise<BusEvent> {
  const { event, target, options } = dispatch;
  if (!target) return promiseOf(dispatchObserved(engine, dispatch), engine, event);
  return new Promise((resolve, failed) => {
    const waiter = { done: () => resolve(event), failed, dropped: () => failed(closedError(event)) };
    engine.submitAwaited(engine.prepareAwaited(event, target, waiter, options.exceptionCallback));
  });
}

/** The promise of what a `dispatch$` emits. */
export function promiseOf(dispatched: Observable<BusEvent>, engine: Engine, event: BusEvent): Promise<BusEvent> {
  return new Promise((next, error) => {
    dispatched.subscribe({ next, error, complete: () => engine.closed && error(closedError(event)) });
  });
}
