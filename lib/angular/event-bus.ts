import { DestroyRef, ErrorHandler, inject, PendingTasks, untracked } from '@angular/core';
import { Observable, type SchedulerLike } from 'rxjs';
import {
  type EventProvider,
  type ExceptionCallback,
  PriorityListenerStore,
  type ProviderOptions,
  ScheduledEventProvider,
  SynchronousEventProvider,
} from '../index.js';
import { markingHostViews, refreshesViews } from './host-views.js';
import { injectLazily } from './inject-lazily.js';
import { injectZoneEntry, type Runner } from './zone.js';

/** Settings of a bus. Without an `exceptionCallback`, failures go to Angular's `ErrorHandler`. */
export interface EventBusOptions extends ProviderOptions {
  /** When listeners run. Without one, they run inside `dispatch`. */
  readonly scheduler?: SchedulerLike | undefined;
}

/** What `EVENT_PROVIDER` gives. */
export type Bus = EventProvider<PriorityListenerStore>;

/** The plain provider that `options` describe. */
export function createProvider({ scheduler, ...options }: EventBusOptions): Bus {
  const store = new PriorityListenerStore();
  return scheduler === undefined
    ? new SynchronousEventProvider(store, options)
    : new ScheduledEventProvider(store, scheduler, options);
}

/** Creates a bus that belongs to the current injector. */
export function injectEventBus(options: EventBusOptions): Bus {
  const enterZone = injectZoneEntry();
  const run: Runner = (work) => untracked(() => enterZone(work));
  const errorHandler = injectLazily(ErrorHandler);
  const toErrorHandler: ExceptionCallback = (error) =>
    run(() => (errorHandler() ?? new ErrorHandler()).handleError(error));
  const notify = markingHostViews(options.interceptor);
  const bus = createProvider({
    ...options,
    exceptionCallback: options.exceptionCallback ?? toErrorHandler,
    interceptor: (invocation) => run(() => notify(invocation)),
  });

  refreshesViews.add(bus);
  holdStabilityWhileBusy(bus);
  adapt(bus, run, toErrorHandler);
  inject(DestroyRef).onDestroy(() => bus.close());
  return bus;
}

function holdStabilityWhileBusy(bus: Bus): void {
  const tasks = injectLazily(PendingTasks);
  let release: (() => void) | undefined;
  // `busy$` alternates, and is false before it completes.
  bus.busy$.subscribe((busy) => {
    if (busy) release = tasks()?.add();
    else release?.();
  });
}

/** Covers the user's code that the interceptor does not see: callbacks and the subscribers of the output streams. */
function adapt(bus: Bus, run: Runner, defaultCallback: ExceptionCallback): void {
  const dispatch = bus.dispatch.bind(bus) as (...args: unknown[]) => void;
  const dispatch$ = bus.dispatch$.bind(bus) as (...args: unknown[]) => Observable<unknown>;
  const setExceptionCallback = bus.setExceptionCallback.bind(bus);
  const inAngular = (stream: Observable<unknown>): Observable<unknown> =>
    new Observable((subscriber) =>
      untracked(() =>
        stream.subscribe({
          next: (value) => run(() => subscriber.next(value)),
          error: (error) => run(() => subscriber.error(error)),
          complete: () => subscriber.complete(),
        }),
      ),
    );

  Object.assign(bus, {
    dispatch: (...args: unknown[]) => untracked(() => dispatch(...args)),
    dispatch$: (...args: unknown[]) => inAngular(dispatch$(...args)),
    setExceptionCallback: (callback: ExceptionCallback | null) =>
      setExceptionCallback(callback === null ? defaultCallback : callback),
    events$: inAngular(bus.events$),
    failures$: inAngular(bus.failures$),
    busy$: inAngular(bus.busy$),
  });
}
