import type { Interceptors, ProviderOptions } from '../delivery/options.js';
import { SynchronousEngine } from '../engines/synchronous-engine.js';
import type { ListenerSource, ListenerStore } from '../stores/listener-store.js';
import { BaseEventProvider } from './base-event-provider.js';

/** Tells listeners inside `dispatch`. A nested dispatch finishes before the outer one goes on. */
export class SynchronousEventProvider<Source extends ListenerSource = ListenerStore> extends BaseEventProvider<Source> {
  /** Makes a provider for the listeners in `store`. */
  constructor(store: Source, options?: ProviderOptions<Interceptors>) {
    super(new SynchronousEngine(store, options));
  }
}
