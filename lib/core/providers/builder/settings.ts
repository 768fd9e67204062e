import type { SchedulerLike } from 'rxjs';
import {
  composeInterceptors,
  type Interceptors,
  limitOf,
  type Limits,
  type ProviderOptions,
} from '../../delivery/options.js';
import type { ExceptionCallback } from '../../events/dispatcher.js';
import type { ParallelEventProvider } from '../parallel-event-provider.js';
import type { ScheduledEventProvider } from '../scheduled-event-provider.js';
import type { SynchronousEventProvider } from '../synchronous-event-provider.js';
import { checkScheduler } from '../../engines/scheduled-action.js';
import type { ListenerSource } from '../../stores/listener-store.js';
import { checkFlag, checkFunction, reject, rejectArgument } from '../../../support/check.js';
import { DEV } from '../../../support/dev.js';
import { printable } from '../../../support/text.js';

const LIMITS: readonly string[] = ['maxCascadeDepth', 'maxCascadeSize', 'maxPending'] satisfies (keyof Limits)[];

interface BuiltIn<Source extends ListenerSource> {
  synchronous: SynchronousEventProvider<Source>;
  scheduled: ScheduledEventProvider<Source>;
  parallel: ParallelEventProvider<Source>;
}

type Built<Source extends ListenerSource, Kind> = Kind extends keyof BuiltIn<Source> ? BuiltIn<Source>[Kind] : Kind;

type ViewOf<Source extends ListenerSource> = ReturnType<Source['synchronizedView']>;

/**
 * The builder's last step. Each setting returns a new builder and leaves this one as it is.
 * `Kind` names a built-in provider, or is the type of a custom one.
 */
export interface ProviderBuilder<Source extends ListenerSource, Kind> {
  /** Does nothing: it is there to be read. */
  and(): ProviderBuilder<Source, Kind>;
  /** Sets who hears of failed listeners. */
  exceptionCallback(callback: ExceptionCallback): ProviderBuilder<Source, Kind>;
  /** Sets the function that wraps each notification, or a list of them with the outermost first. */
  interceptor(interceptor: Interceptors): ProviderBuilder<Source, Kind>;
  /** Sets whether an event that is delivered later gets back the async context of its dispatch, as by default. */
  keepContext(keep: boolean): ProviderBuilder<Source, Kind>;
  /** Makes the provider read the store's synchronized view. */
  synchronizeStore(): ProviderBuilder<ViewOf<Source>, Kind>;
  /** Replaces the scheduler of a scheduled or parallel provider. */
  scheduler(scheduler: Kind extends 'scheduled' | 'parallel' ? SchedulerLike : never): ProviderBuilder<Source, Kind>;
  /** Sets the given limits and keeps the others. */
  limits(limits: Limits): ProviderBuilder<Source, Kind>;
  /** Makes the provider. */
  create(): Built<Source, Kind>;
  /** A function that makes a fresh provider on each call, with a fresh store unless an instance was given. */
  asSupplier(): () => Built<Source, Kind>;
}

/** All that has been chosen so far. */
export interface Plan {
  readonly createStore: () => ListenerSource;
  readonly createProvider: (store: ListenerSource, options: ProviderOptions, scheduler?: SchedulerLike) => object;
  /** Absent for a provider that takes none. */
  readonly scheduler: SchedulerLike | undefined;
  readonly options: ProviderOptions;
}

/** The builder for `plan`. */
export function settings(plan: Plan): ProviderBuilder<ListenerSource, 'scheduled'> {
  const change = (changes: Partial<Plan>) => settings({ ...plan, ...changes });
  const set = (options: ProviderOptions) => change({ options: { ...plan.options, ...options } });
  const create = () => plan.createProvider(plan.createStore(), { ...plan.options }, plan.scheduler) as never;
  return {
    and: () => change({}),
    exceptionCallback: (callback) => set({ exceptionCallback: checkFunction(callback, 'callback') }),
    interceptor: (interceptor) => set({ interceptor: composeInterceptors(interceptor) }),
    keepContext: (keep) => set({ keepContext: checkFlag(keep, 'keepContext') }),
    synchronizeStore: () => change({ createStore: () => plan.createStore().synchronizedView() }),
    scheduler(scheduler) {
      if (!plan.scheduler) {
        reject('this provider takes no scheduler.', 'Choose useAsynchronousProvider() or useParallelProvider() first.');
      }
      checkScheduler(scheduler);
      return change({ scheduler });
    },
    limits(limits) {
      if (typeof limits !== 'object' || !limits)
        rejectArgument('limits', limits, 'an object such as { maxPending: 1000 }');
      for (const name of Object.keys(limits)) {
        if (!LIMITS.includes(name))
          reject(`there is no limit ${printable(name)}.`, DEV && `Use one of ${LIMITS.join(', ')}.`);
        limitOf(limits, name as keyof Limits, 1);
      }
      return set(limits);
    },
    create,
    asSupplier: () => create,
  };
}
