import type { SchedulerLike } from 'rxjs';
import type { Delivery } from '../delivery/delivery.js';
import type { Excess } from '../delivery/dispatch-limit-error.js';
import { Engine } from '../delivery/engine.js';
import type { ProviderOptions } from '../delivery/options.js';
import { Pipeline } from '../delivery/pipeline.js';
import type { ListenerSource } from '../stores/listener-store.js';
import { Queue } from '../support/queue.js';
import { Admission } from './admission.js';
import { checkScheduler, Task } from './task.js';

/** Keeps events in a backlog, and flushes that through the pipeline in one task. Deliveries never nest. */
export class ScheduledEngine extends Engine {
  readonly nests = false;
  readonly #backlog = new Queue<Delivery>();
  readonly #pipeline = new Pipeline();
  readonly #admission: Admission;
  readonly #task: Task;
  #flushing = false;
  /** The scheduler has run the task inside a flush, as one does that runs work at once. */
  #flushAgain = false;

  constructor(source: ListenerSource, scheduler: SchedulerLike, options: ProviderOptions | undefined) {
    super(source, options);
    this.#admission = new Admission(options, checkScheduler(scheduler));
    this.#task = new Task(scheduler, () => this.#flush());
  }

  override close(): void {
    this.#backlog.clear();
    this.#task.cancel();
    super.close();
  }

  protected hasBacklog(): boolean {
    return this.#flushing || this.#backlog.size > 0;
  }

  protected admit(delivery: Delivery): 'accepted' | Excess {
    const excess = this.#admission.admit(delivery, this.#backlog.size);
    if (excess) return excess;
    this.#backlog.push(delivery);
    this.#task.request();
    return 'accepted';
  }

  #flush(): void {
    this.#flushAgain = true;
    if (this.#flushing) return;
    // A replay, or the rest of an awaited delivery, runs listeners out of turn.
    if (this.current()) return this.#flushWhenFree();
    this.#flushing = true;
    try {
      while (this.#flushAgain) {
        this.#flushAgain = false;
        // Only the events that wait now: those that they cause belong to the next action.
        for (let left = this.#backlog.size; left > 0 && !this.closed; left--) {
          this.#backlog.take().advance(this.#pipeline);
        }
      }
    } finally {
      this.#flushing = false;
    }
    this.waiting.announce();
  }

  #flushWhenFree(): void {
    this.whenFree(() => this.#task.request());
  }
}
