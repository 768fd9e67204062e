import type { SchedulerLike } from 'rxjs';
import type { Interceptors, ProviderOptions } from '../delivery/options.js';
import { ScheduledEngine } from '../engines/scheduled-engine.js';
import type { ListenerSource, ListenerStore } from '../stores/listener-store.js';
import { BaseEventProvider } from './base-event-provider.js';

/** Tells listeners on an RxJS scheduler, in dispatch order, with one scheduler action for a whole burst. */
export class ScheduledEventProvider<Source extends ListenerSource = ListenerStore> extends BaseEventProvider<Source> {
  /** Makes a provider for the listeners in `store`. */
  constructor(store: Source, scheduler: SchedulerLike, options?: ProviderOptions<Interceptors>) {
    super(new ScheduledEngine(store, scheduler, options));
  }
}
