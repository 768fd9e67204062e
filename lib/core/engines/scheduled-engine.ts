import type { SchedulerLike } from 'rxjs';
import { frameOf } from '../delivery/calling/call-stack.js';
import { type AsyncContext, EMPTY_CONTEXT } from '../delivery/calling/context.js';
import type { Excess } from '../cascades/dispatch-limit-error.js';
import type { Delivery } from '../delivery/delivery.js';
import { Engine, type EngineOptions } from '../delivery/engine.js';
import { ScheduledNotifier } from './scheduled-notifier.js';
import type { ListenerSource } from '../stores/listener-store.js';
import { Queue } from '../../support/queue.js';
import { Admission } from './admission.js';
import { checkScheduler, ScheduledAction } from './scheduled-action.js';

/** Keeps events in a backlog, and flushes that through its notifier in one action. Deliveries never nest. */
export class ScheduledEngine extends Engine {
  readonly nests = false;
  readonly notifier = new ScheduledNotifier();
  readonly maxCascadeSize: number;
  override readonly scheduler: SchedulerLike;
  readonly #backlog = new Queue<Delivery>();
  readonly #admission: Admission;
  readonly #action: ScheduledAction;
  #flushing = false;
  /** The scheduler has run the action inside a flush, as one does that runs work at once. */
  #flushAgain = false;

  constructor(source: ListenerSource, scheduler: SchedulerLike, options: EngineOptions) {
    super(source, options);
    this.scheduler = checkScheduler(scheduler);
    this.#admission = new Admission(options, scheduler);
    this.maxCascadeSize = this.#admission.maxCascadeSize;
    this.#action = new ScheduledAction(scheduler, () => this.#flush());
  }

  override close(): void {
    this.#backlog.clear();
    this.#action.cancel();
    super.close();
  }

  protected hasBacklog(): boolean {
    return this.#flushing || this.#backlog.size > 0;
  }

  protected admit(delivery: Delivery): 'accepted' | Excess {
    const excess = this.#admission.admit(delivery, this.#backlog.size);
    if (excess) return excess;
    this.#backlog.push(delivery);
    this.#action.request();
    return 'accepted';
  }

  #flush(): void {
    this.#flushAgain = true;
    if (this.#flushing) return;
    // A replay, or the rest of an awaited delivery, runs listeners out of turn.
    if (frameOf(this)) return this.#flushWhenFree();
    this.#flushing = true;
    try {
      while (this.#flushAgain) {
        this.#flushAgain = false;
        const context = this.#backlog.peek()?.context;
        // Events that keep no context all run in the empty one, which is then entered once for the burst.
        if (context !== undefined && context === EMPTY_CONTEXT) this.#deliverBurstIn(context);
        else this.#deliverBurst();
      }
    } finally {
      this.#flushing = false;
    }
    this.activity.announce();
  }

  /** Only the events that wait now: those that they cause belong to the next action. */
  #deliverBurst(entered?: AsyncContext): void {
    for (let left = this.#backlog.size; left > 0 && !this.closed; left--) {
      this.#backlog.take().advance(entered);
    }
  }

  #deliverBurstIn(context: AsyncContext): void {
    context.runInAsyncScope(() => this.#deliverBurst(context));
  }

  #flushWhenFree(): void {
    this.whenFree(() => this.#action.request());
  }
}
