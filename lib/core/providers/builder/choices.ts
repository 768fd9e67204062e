import { animationFrameScheduler, asapScheduler, asyncScheduler, queueScheduler, type SchedulerLike } from 'rxjs';
import type { ProviderOptions } from '../../delivery/options.js';
import { ParallelEventProvider } from '../parallel-event-provider.js';
import { ScheduledEventProvider } from '../scheduled-event-provider.js';
import { SynchronousEventProvider } from '../synchronous-event-provider.js';
import { DefaultListenerStore } from '../../stores/default-listener-store.js';
import { checkSource } from '../../stores/list-reader.js';
import type { ListenerSource } from '../../stores/listener-store.js';
import { checkFunction, isFunction } from '../../../support/check.js';
import { type Plan, type ProviderBuilder, settings } from './settings.js';

/** The builder's first step: who listens. */
export interface StoreChoice {
  /** A new `DefaultListenerStore` for each provider. */
  defaultStore(): ProviderChoice<DefaultListenerStore>;
  /** The given store, or a new one from the given factory for each provider. */
  store<Source extends ListenerSource>(store: Source | (() => Source)): ProviderChoice<Source>;
}

/** The builder's second step: when listeners are called. */
export interface ProviderChoice<Source extends ListenerSource> {
  /** Inside `dispatch`; a nested dispatch finishes first. */
  useSynchronousProvider(): ProviderBuilder<Source, 'synchronous'>;
  /** On `queueScheduler`: at once, and a nested dispatch after the current event. */
  useQueueProvider(): ProviderBuilder<Source, 'scheduled'>;
  /** On `asapScheduler`: in a microtask. */
  useAsapProvider(): ProviderBuilder<Source, 'scheduled'>;
  /** On `asyncScheduler`: on a timer. */
  useAsynchronousProvider(): ProviderBuilder<Source, 'scheduled'>;
  /** On `animationFrameScheduler`, or on a timer where there are no frames. */
  useAnimationFrameProvider(): ProviderBuilder<Source, 'scheduled'>;
  /** Each listener in a task of its own, on `asyncScheduler`. */
  useParallelProvider(): ProviderBuilder<Source, 'parallel'>;
  /** Whatever `factory` makes of the store and the settings. */
  useCustomProvider<Provider extends object>(
    factory: (store: Source, options: ProviderOptions) => Provider,
  ): ProviderBuilder<Source, Provider>;
}

function chooseProvider<Source extends ListenerSource>(createStore: () => Source): ProviderChoice<Source> {
  const use = (createProvider: Plan['createProvider'], scheduler?: SchedulerLike): never =>
    settings({ createStore, createProvider, scheduler, options: {} }) as never;
  const useScheduled = (initial: SchedulerLike) => (): never =>
    use((store, options, scheduler) => new ScheduledEventProvider(store, scheduler!, options), initial);
  return {
    useSynchronousProvider: () => use((store, options) => new SynchronousEventProvider(store, options)),
    useQueueProvider: useScheduled(queueScheduler),
    useAsapProvider: useScheduled(asapScheduler),
    useAsynchronousProvider: useScheduled(asyncScheduler),
    useAnimationFrameProvider: useScheduled(animationFrameScheduler),
    useParallelProvider: () =>
      use((store, options, scheduler) => new ParallelEventProvider(store, scheduler, options), asyncScheduler),
    useCustomProvider(factory) {
      checkFunction(factory, 'factory');
      return use((store, options) => factory(store as Source, options));
    },
  };
}

/** Starts a builder. */
export const chooseStore = (): StoreChoice => ({
  defaultStore: () => chooseProvider(() => new DefaultListenerStore()),
  store(store) {
    if (isFunction(store)) return chooseProvider(store as () => never);
    checkSource(store);
    return chooseProvider(() => store);
  },
});
