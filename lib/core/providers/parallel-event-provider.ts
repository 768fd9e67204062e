import { asyncScheduler, type SchedulerLike } from 'rxjs';
import type { Interceptors, ProviderOptions } from '../delivery/options.js';
import { ParallelEngine } from '../engines/parallel-engine.js';
import type { ListenerSource, ListenerStore } from '../stores/listener-store.js';
import { BaseEventProvider } from './base-event-provider.js';

/** Tells each listener in a scheduler task of its own, by default on `asyncScheduler`. It ignores `handled`. */
export class ParallelEventProvider<Source extends ListenerSource = ListenerStore> extends BaseEventProvider<Source> {
  /** Makes a provider for the listeners in `store`. */
  constructor(store: Source, scheduler: SchedulerLike = asyncScheduler, options?: ProviderOptions<Interceptors>) {
    super(new ParallelEngine(store, scheduler, options));
  }

  /** Always false. */
  override isSequential(): boolean {
    return false;
  }
}
