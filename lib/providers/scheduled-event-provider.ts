import type { SchedulerLike } from 'rxjs';
import type { ProviderOptions } from '../delivery/options.js';
import { createPipeline } from '../delivery/pipeline.js';
import type { ListenerSource, ListenerStore } from '../stores/listener-store.js';
import { BaseEventProvider } from './base-event-provider.js';
import { deliverAccepted } from './intake.js';
import { QueuedEngine } from './queued-engine.js';
import { Task } from './task.js';

/** Flushes its whole backlog through the pipeline in one task. */
class ScheduledEngine extends QueuedEngine {
  readonly #pipeline = createPipeline(this);
  readonly #task = new Task(this.scheduler, () => this.#flush());
  /** The scheduler ran the flush while listeners were running. */
  #missed = false;

  protected arrange(): void {
    this.#task.request();
  }

  protected catchUp(): void {
    if (this.#missed) this.#task.request();
  }

  override close(): void {
    this.backlog.clear();
    this.#task.cancel();
    super.close();
  }

  #flush(): void {
    this.#missed = true;
    if (this.onTurn || this.current) return;
    this.onTurn = true;
    while (this.#missed) {
      this.#missed = false;
      // Only the events that wait now: those that they cause belong to the next action.
      const count = this.backlog.size;
      for (let taken = 0; taken < count && !this.closed; taken++) deliverAccepted(this.backlog.take(), this.#pipeline);
      this.addWork(-count);
    }
    this.onTurn = false;
  }
}

/** Tells listeners on an RxJS scheduler, in dispatch order, with one scheduler action for a whole burst. */
export class ScheduledEventProvider<Source extends ListenerSource = ListenerStore> extends BaseEventProvider<Source> {
  constructor(store: Source, scheduler: SchedulerLike, options?: ProviderOptions) {
    super(new ScheduledEngine(store, scheduler, options));
  }
}
