import type { SchedulerLike } from 'rxjs';
import { type Interceptors, PROVIDER_OPTIONS, type ProviderOptions } from '../../delivery/options.js';
import { ScheduledEventProvider } from '../scheduled-event-provider.js';
import { SynchronousEventProvider } from '../synchronous-event-provider.js';
import { PriorityListenerStore } from '../../stores/priority-listener-store.js';
import { checkOptions, isFunction, reject } from '../../../support/check.js';
import { DEV } from '../../../support/dev.js';
import { warnOfUnknownOptions } from '../../../support/unknown-options.js';
import type { EventProvider } from './event-provider.js';

/** Settings of a bus. */
export interface BusOptions extends ProviderOptions<Interceptors> {
  /** When listeners run. Without one, they run inside `dispatch`. */
  readonly scheduler?: SchedulerLike | undefined;
}

/**
 * Makes an event bus. Its listeners run inside `dispatch`, unless you give a `scheduler`.
 *
 * @throws `TypeError` for an option of the wrong kind.
 * @example
 * const events = createEventBus();
 * const frames = createEventBus({ scheduler: animationFrameScheduler });
 */
export function createEventBus(options?: BusOptions): EventProvider<PriorityListenerStore> {
  const { scheduler } = checkOptions(options);
  if (isFunction((options as SchedulerLike | undefined)?.schedule)) {
    reject('options cannot be a scheduler.', 'Write createEventBus({ scheduler }).');
  }
  if (DEV) warnOfUnknownOptions(options, [...PROVIDER_OPTIONS, 'scheduler']);
  const store = new PriorityListenerStore();
  return scheduler === undefined
    ? new SynchronousEventProvider(store, options)
    : new ScheduledEventProvider(store, scheduler, options);
}
