import type { SchedulerLike } from 'rxjs';
import { type Callback, type Delivery, Engine, type Waiter } from '../delivery/engine.js';
import type { ProviderOptions } from '../delivery/options.js';
import { createPipeline } from '../delivery/pipeline.js';
import type { BusEvent } from '../events/bus-event.js';
import type { Target } from '../events/dispatcher.js';
import type { ListenerSource, ListenerStore } from '../stores/listener-store.js';
import { Backlog } from './backlog.js';
import { BaseEventProvider } from './base-event-provider.js';
import { deliverAccepted } from './intake.js';
import { checkScheduler, Task } from './task.js';

/** Never starts one delivery while the listeners of another are running. */
class ScheduledEngine extends Engine {
  readonly #pipeline = createPipeline(this);
  readonly #backlog: Backlog;
  readonly #task: Task;
  #flushing = false;
  /** The scheduler ran the flush while listeners were running. It is made up for when they return. */
  #missed = false;

  constructor(source: ListenerSource, scheduler: SchedulerLike, options: ProviderOptions | undefined) {
    super(source, options);
    this.#backlog = new Backlog(this, () => this.#task.request(), options, scheduler);
    this.#task = new Task(checkScheduler(scheduler), () => this.#flush());
  }

  submit(event: BusEvent, target: Target, override?: Callback, waiter?: Waiter): void {
    this.#backlog.accept(event, target, override, waiter);
  }

  /** A replay, or the rest of an awaited delivery, runs listeners outside a flush. */
  override within<Argument, Result>(
    delivery: Delivery,
    work: (delivery: Delivery, argument: Argument) => Result,
    argument: Argument,
  ): Result {
    try {
      return super.within(delivery, work, argument);
    } finally {
      if (this.#missed && !this.#flushing && !this.current) this.#task.request();
    }
  }

  override close(): void {
    this.#backlog.clear();
    this.#task.cancel();
    super.close();
  }

  #flush(): void {
    this.#missed = true;
    if (this.#flushing || this.current) return;
    this.#flushing = true;
    while (this.#missed) {
      this.#missed = false;
      // Only the events that wait now: those that they cause belong to the next action.
      const count = this.#backlog.size;
      for (let taken = 0; taken < count && !this.closed; taken++) deliverAccepted(this.#backlog.take(), this.#pipeline);
      this.addWork(-count);
    }
    this.#flushing = false;
  }
}

/** Tells listeners on an RxJS scheduler, in dispatch order, with one scheduler action for a whole burst. */
export class ScheduledEventProvider<Source extends ListenerSource = ListenerStore> extends BaseEventProvider<Source> {
  constructor(store: Source, scheduler: SchedulerLike, options?: ProviderOptions) {
    super(new ScheduledEngine(store, scheduler, options));
  }
}
