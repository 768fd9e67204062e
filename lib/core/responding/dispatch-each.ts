import { type Observable, Subscription } from 'rxjs';
import { within } from '../delivery/calling/context.js';
import { addIntake } from '../delivery/drainable.js';
import type { Engine } from '../delivery/engine.js';
import { engineOf } from '../delivery/engine-of.js';
import type { Dispatcher } from '../events/dispatcher.js';
import { unwrap, withInfo } from '../events/listener-info.js';
import type { PayloadEvent } from '../events/payload-event.js';
import { isEventType } from '../events/selection.js';
import { WorkSubscriber } from '../listening/jobs/work-subscriber.js';
import { checkFunction, checkOptions, checkSignal } from '../../support/check.js';
import { checkObservable } from '../../support/check-observable.js';
import { DEV } from '../../support/dev.js';
import { endOnAbort } from '../../support/end-on-abort.js';
import { warnOfUnknownOptions } from '../../support/unknown-options.js';
import type { WithNulls } from './answer-types.js';
import { type Answers, checkAnswers } from './answers.js';
import { LateOutput } from './late-output.js';
import { reportSourceFailure } from './source-failure.js';
import { watchForUnheard } from './unheard.js';

/** Settings of `dispatchEach`. */
export interface SourceOptions {
  /** Unsubscribes from the source when it aborts. */
  readonly signal?: AbortSignal | undefined;
}

/**
 * Subscribes to an Observable, such as a socket or a timer, and dispatches the events that `toEvents` makes of each value:
 * an event, a list of events or nothing. A value for which it throws is skipped, and an error of the source ends the
 * subscription. Both go to the exception callback. `close` and `drain` unsubscribe.
 *
 * @throws `TypeError` if an argument is of the wrong kind.
 * @example
 * dispatchEach(events, socket$, (text) => priceChanged(JSON.parse(text)));
 */
export function dispatchEach<Value>(
  provider: Dispatcher,
  source: Observable<Value>,
  toEvents: (value: Value) => WithNulls<Answers>,
  options?: SourceOptions,
): Subscription {
  const engine = engineOf(provider);
  checkObservable(source, 'source');
  checkFunction(toEvents, 'toEvents');
  const signal = checkSignal(checkOptions(options).signal);
  if (DEV) warnOfUnknownOptions(options, ['signal']);

  const subscription = new Subscription();
  engine.lifetime.add(subscription);
  endOnAbort(subscription, signal);
  if (subscription.closed) return subscription;
  // What it has emitted waits only while the provider is busy, so nothing is ever left to flush.
  subscription.add(addIntake(engine, () => subscription.unsubscribe()));

  const add = () => subscribe(engine, source, toEvents, subscription);
  if (DEV) watchForUnheard(add);
  else add();
  // The first step of a drain that is under way has passed, and a new source could keep the provider busy for ever.
  if (engine.shutdown) subscription.unsubscribe();
  return subscription;
}

function subscribe<Value>(
  engine: Engine,
  source: Observable<Value>,
  toEvents: (value: Value) => unknown,
  subscription: Subscription,
): void {
  const dispatchFor = (value: Value): void => {
    const events = checkAnswers(toEvents(value), listener, undefined);
    const fail = (error: unknown) => reportSourceFailure(engine, listener, error, value);
    if (events.length > 0) output.add({ events, context: engine.hooks.capture?.(), fail }, output.findCause());
  };
  const given = unwrap(toEvents);
  // A retry from `failures$` calls it with the event of the report.
  const listener: object = withInfo(({ payload }: PayloadEvent<Value>) => dispatchFor(payload), {
    listener: toEvents,
    name: 'dispatchEach',
    ignoredName: isEventType(given) ? given.name : undefined,
  });
  // There is no value to try again when the source itself has failed.
  const sourceListener = withInfo(() => {}, { listener });
  const output = new LateOutput(engine, listener);

  const subscriber = new WorkSubscriber((value) => {
    try {
      dispatchFor(value as Value);
    } catch (error) {
      reportSourceFailure(engine, listener, error, value, output.findCause());
    }
  });
  const end = (): void => {
    subscription.unsubscribe();
    for (const result of [subscriber.result, subscriber.teardownFailure]) {
      if (result?.outcome === 'failed') reportSourceFailure(engine, sourceListener, result.error);
    }
  };
  subscription.add(() => subscriber.unsubscribe());
  within(engine.hooks.aroundLastingWork, () => source.subscribe(subscriber));
  if (subscriber.closed) end();
  else subscriber.onEnd = end;
}
