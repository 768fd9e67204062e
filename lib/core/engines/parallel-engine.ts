import type { SchedulerLike } from 'rxjs';
import { frameOf } from '../delivery/calling/call-stack.js';
import type { Excess } from '../cascades/dispatch-limit-error.js';
import type { Delivery } from '../delivery/delivery.js';
import { Engine, type EngineOptions } from '../delivery/engine.js';
import { type Notifier, notifyNext } from '../delivery/notifier.js';
import type { ListenerSource } from '../stores/listener-store.js';
import { Queue } from '../../support/queue.js';
import { Admission } from './admission.js';
import { checkScheduler, ScheduledAction } from './scheduled-action.js';

/** RxJS's schedulers slow down with the length of their queues, so a large backlog is fed to them in waves. */
const MAX_ACTIONS = 1024;

/** Notifies the next listener and no more, whatever `handled` says. */
const oneListener: Notifier = {
  takesTurns: true,
  run(delivery) {
    if (delivery.remaining > 0) notifyNext(delivery);
  },
};

/** Actions are interchangeable: each notifies the next listener in line, so one that is cancelled upsets no order. */
export class ParallelEngine extends Engine {
  readonly nests = false;
  readonly notifier = oneListener;
  readonly maxCascadeSize: number;
  override readonly scheduler: SchedulerLike;
  readonly #backlog = new Queue<Delivery>();
  #actions = new Set<ScheduledAction>();
  readonly #admission: Admission;
  /** The delivery that has begun and has listeners left. */
  #begun: Delivery | undefined;
  #onTurn = false;
  /** How many actions are still to be added. */
  #wanted = 0;

  constructor(source: ListenerSource, scheduler: SchedulerLike, options: EngineOptions) {
    super(source, options);
    this.scheduler = checkScheduler(scheduler);
    this.#admission = new Admission(options, scheduler);
    this.maxCascadeSize = this.#admission.maxCascadeSize;
  }

  override close(): void {
    const begun = this.#begun;
    this.#backlog.clear();
    this.#begun = undefined;
    this.#matchActionsToWork();
    // Its caller is asked first, and may end it.
    if (begun) this.onClose.add(() => begun.outcome ?? begun.interrupt());
    super.close();
  }

  protected hasBacklog(): boolean {
    return this.#begun !== undefined || this.#backlog.size > 0;
  }

  protected admit(delivery: Delivery): 'accepted' | Excess {
    const excess = this.#admission.admit(delivery, this.#backlog.size);
    if (excess) return excess;
    this.#backlog.push(delivery);
    this.#addActions(this.#expectedListeners(delivery) || 1);
    return 'accepted';
  }

  /** Only a guess, so that an event's actions share a turn. The snapshot that counts is taken by the first of them. */
  #expectedListeners({ event }: Delivery): number {
    try {
      return this.reader['~list'](event.listenerClass).length;
    } catch {
      // The delivery will meet the same error, and report it.
      return 0;
    }
  }

  /** How many actions are needed at least. */
  #stepsLeft(): number {
    return this.#backlog.size + (this.#begun ? Math.max(1, this.#begun.remaining) : 0);
  }

  #addActions(count: number): void {
    // A scheduler may run an action at once. The outermost call then does the adding, so that the stack stays flat.
    const adding = this.#wanted > 0;
    this.#wanted += count;
    if (adding) return;
    try {
      for (; this.#wanted > 0 && this.#actions.size < MAX_ACTIONS && this.hasBacklog(); this.#wanted--) {
        const action: ScheduledAction = new ScheduledAction(this.scheduler, () => {
          this.#actions.delete(action);
          this.#takeTurn();
        });
        this.#actions.add(action);
        action.request();
      }
    } catch (stackOverflow) {
      // The last action may never run, and while it is counted nobody would make up for it.
      this.#actions = new Set();
      throw stackOverflow;
    } finally {
      this.#wanted = 0;
    }
  }

  #takeTurn(): void {
    if (this.#onTurn || !this.hasBacklog()) return;
    // A replay runs a listener out of turn.
    if (frameOf(this)) return this.whenFree(() => this.#matchActionsToWork());
    this.#onTurn = true;
    try {
      const delivery = this.#begun ?? this.#backlog.take();
      this.#begun = delivery;
      delivery.advance();
      if (delivery.remaining === 0) this.#begun = undefined;
    } finally {
      this.#onTurn = false;
    }
    this.activity.announce();
    this.#matchActionsToWork();
  }

  /** Cancels actions that have nothing left to do, or adds some if work is left without any. */
  #matchActionsToWork(): void {
    if (!this.hasBacklog()) {
      for (const action of this.#actions) action.cancel();
      this.#actions.clear();
    } else if (this.#actions.size === 0) {
      this.#addActions(this.#stepsLeft());
    }
  }
}
