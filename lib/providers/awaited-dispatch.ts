import { concatMap, defer, EMPTY, map, Observable, of } from 'rxjs';
import { Completion } from '../delivery/completion.js';
import { within } from '../delivery/context.js';
import type { Delivery } from '../delivery/delivery.js';
import type { Engine } from '../delivery/engine.js';
import type { BusEvent } from '../events/bus-event.js';
import type { DefaultDispatchable, DispatchOptions, Target } from '../events/dispatcher.js';
import { startingJob } from '../listening/job.js';
import { nameOf } from '../support/text.js';
import { type DispatchArguments, readDispatch } from './dispatch-arguments.js';

/** The record of a dispatch in which each listener waits for the one before. */
function prepareInTurn(engine: Engine, event: BusEvent, target: Target, options: DispatchOptions): Delivery {
  const { exceptionCallback } = options;
  const completion = new Completion();
  const awaitedBy = startingJob();
  return engine.prepare(event, target, { exceptionCallback, completion, inTurn: true, awaited: completion, awaitedBy });
}

/** Makes a dispatch for each subscriber, who gets the event when the listeners are done. */
export function dispatchObserved(engine: Engine, { event, target, options }: DispatchArguments): Observable<BusEvent> {
  if (!target) return defer(() => (engine.closed ? EMPTY : dispatchChosen(engine, event, options)));
  return new Observable((subscriber) => {
    const delivery = prepareInTurn(engine, event, target, options);
    // Added first: a listener may unsubscribe before `submitAwaited` returns.
    subscriber.add(() => delivery.cancel());
    delivery.options.completion!.follow(({ outcome, error }) => {
      if (outcome === 'failed') return subscriber.error(error);
      if (outcome === 'ok') subscriber.next(event);
      subscriber.complete();
    });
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
  within(engine.hooks.aroundDispatch, () =>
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
  return new Promise((resolve, reject) => {
    const delivery = prepareInTurn(engine, event, target, options);
    delivery.options.completion!.follow(({ outcome, error }) => {
      if (outcome === 'ok') resolve(event);
      else reject(outcome === 'failed' ? error : closedError(event));
    });
    engine.submitAwaited(delivery);
  });
}

/** The promise of what a `dispatch$` emits. */
export function promiseOf(dispatched: Observable<BusEvent>, engine: Engine, event: BusEvent): Promise<BusEvent> {
  return new Promise((next, error) => {
    dispatched.subscribe({ next, error, complete: () => engine.closed && error(closedError(event)) });
  });
}
