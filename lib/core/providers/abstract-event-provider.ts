import type { Interceptors, ProviderOptions } from '../delivery/options.js';
import type { BusEvent } from '../events/bus-event.js';
import { CustomEngine } from '../engines/custom-engine.js';
import type { ListenerSource, ListenerStore } from '../stores/listener-store.js';
import { BaseEventProvider } from './base-event-provider.js';

/**
 * A complete provider that leaves one decision to a subclass: when each event is delivered.
 * Override `isSequential` if it reorders events, and `close` if it holds timers.
 */
export abstract class AbstractEventProvider<
  Source extends ListenerSource = ListenerStore,
> extends BaseEventProvider<Source> {
  /** Makes a provider for the listeners in `store`. */
  constructor(store: Source, options?: ProviderOptions<Interceptors>) {
    super(new CustomEngine(store, options, (deliver, event) => this.schedule(deliver, event)));
  }

  /**
   * Must call `deliver`, now or later; the provider is busy until then. `deliver` tells the listeners of `event`,
   * never throws, and does nothing the second time or after `close`. If this method throws, the dispatch is refused.
   */
  protected abstract schedule(deliver: () => void, event: BusEvent): void;
}
