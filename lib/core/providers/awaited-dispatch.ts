import { concatMap, defer, EMPTY, map, Observable, of } from 'rxjs';
import { currentJob } from '../delivery/calling/call-stack.js';
import { within } from '../delivery/calling/context.js';
import { InTurnCaller } from '../delivery/caller.js';
import type { Engine } from '../delivery/engine.js';
import type { BusEvent } from '../events/bus-event.js';
import type { DefaultDispatchable, DispatchOptions } from '../events/dispatcher.js';
import { withAdvice } from '../../support/dev.js';
import { nameOf } from '../../support/text.js';
import { type DispatchArguments, readDispatch } from './dispatch-arguments.js';

function createCaller({ exceptionCallback }: DispatchOptions): InTurnCaller {
  const caller = new InTurnCaller(exceptionCallback);
  caller.awaited = { end: caller.completion, job: currentJob() };
  return caller;
}

/** Makes a dispatch for each subscriber, who gets the event when the listeners are done. */
export function dispatchObserved(engine: Engine, { event, target, options }: DispatchArguments): Observable<BusEvent> {
  if (!target) return defer(() => (engine.closed ? EMPTY : dispatchChosen(engine, event, options)));
  return new Observable((subscriber) => {
    const caller = createCaller(options);
    const delivery = engine.createDelivery(event, target, caller);
    // Added first: a listener may unsubscribe before `submitAwaited` returns.
    subscriber.add(() => delivery.cancel());
    caller.completion.follow(({ outcome, error }) => {
      if (outcome === 'failed') return subscriber.error(error);
      if (outcome === 'ok') subscriber.next(event);
      subscriber.complete();
    });
    engine.submitAwaited(delivery, caller);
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
    withAdvice(
      `rx-jeve: the provider was closed before ${nameOf(listenerClass)} was delivered.`,
      'Await whenIdle() before close().',
    ),
  );

/** The same as a promise. It goes without an Observable where it can, which saves half the time. */
export function dispatchPromised(engine: Engine, dispatch: DispatchArguments): Promise<BusEvent> {
  const { event, target, options } = dispatch;
  if (!target) return promiseOf(dispatchObserved(engine, dispatch), engine, event);
  return new Promise((resolve, reject) => {
    const caller = createCaller(options);
    const delivery = engine.createDelivery(event, target, caller);
    caller.completion.follow(({ outcome, error }) => {
      if (outcome === 'ok') resolve(event);
      else reject(outcome === 'failed' ? error : closedError(event));
    });
    engine.submitAwaited(delivery, caller);
  });
}

/** The promise of what a `dispatch$` emits. */
export function promiseOf(dispatched: Observable<BusEvent>, engine: Engine, event: BusEvent): Promise<BusEvent> {
  return new Promise((next, error) => {
    dispatched.subscribe({ next, error, complete: () => engine.closed && error(closedError(event)) });
  });
}
