import {
  animationFrameScheduler,
  asyncScheduler,
  queueScheduler,
  type SchedulerAction,
  type SchedulerLike,
  type Subscription,
} from 'rxjs';
import { isFunction, rejectArgument } from '../../support/check.js';
import { log } from '../../support/log.js';
import { isStackOverflow } from '../../support/stack.js';

/** RxJS marks the queue as running with this flag, and a stack overflow can keep it from ever clearing the flag. */
const queue = queueScheduler as SchedulerLike as SchedulerLike & { _active: boolean };

/** Requires an RxJS scheduler, and returns it. */
export function checkScheduler(scheduler: SchedulerLike): SchedulerLike {
  if (isFunction(scheduler?.schedule)) return scheduler;
  rejectArgument('scheduler', scheduler, 'an RxJS scheduler, such as asapScheduler');
}

/** Work on a shared scheduler that runs once for each request, whatever the scheduler's other users do. */
export class ScheduledAction {
  readonly #scheduler: SchedulerLike;
  readonly #run: () => void;
  /** The action that waits on the scheduler. */
  #action: Subscription | undefined;
  /** An action of the queue scheduler that has run. Scheduling it again saves a third of a dispatch's time. */
  #spare: SchedulerAction<unknown> | undefined;
  #requested = false;
  #runs = 0;
  #retried = false;
  #cancelled = false;

  /** @param work - Must not throw: that would cancel the actions queued behind it. */
  constructor(scheduler: SchedulerLike, work: () => void) {
    this.#scheduler = scheduler;
    this.#run = () => {
      this.#action = undefined;
      this.#requested = false;
      this.#retried = false;
      this.#runs++;
      work();
    };
  }

  /** Schedules the work unless it is scheduled already. On the queue scheduler it may have run on return. */
  request(): void {
    if (this.#requested || this.#cancelled) return;
    const runs = this.#runs;
    const startsQueue = this.#scheduler === queue && !queue._active;
    let action: Subscription | undefined;
    this.#requested = true;
    try {
      action = startsQueue ? this.#startQueue() : this.#scheduler.schedule(this.#run);
    } catch (error) {
      // Assignments first: if the stack is full, any call can fail again.
      if (startsQueue) queue._active = false;
      this.#requested = false;
      this.#spare = undefined;
      return this.#recover(error, runs);
    }
    if (runs === this.#runs && action && !action.closed) this.#guard(action);
  }

  /** Takes the work off the scheduler for good. */
  cancel(): void {
    this.#cancelled = true;
    this.#action?.unsubscribe();
  }

  #startQueue(): Subscription {
    if (this.#spare) return this.#spare.schedule();
    this.#spare = queueScheduler.schedule(this.#run) as SchedulerAction<unknown>;
    return this.#spare;
  }

  /** Falls back on a timer when the scheduler has thrown instead of taking the work. */
  #recover(error: unknown, runs: number): void {
    if (isStackOverflow(error)) {
      this.#requestLater();
      throw error;
    }
    // Where there are no frames, RxJS queues the action before it finds out, and leaves it there.
    if (this.#scheduler === animationFrameScheduler) animationFrameScheduler.actions.pop();
    else log('the scheduler threw, or other work on it did. No event is lost:', error);
    if (runs !== this.#runs) return;
    this.#requested = true;
    this.#guard(asyncScheduler.schedule(this.#run));
  }

  /** When an action throws, RxJS unsubscribes those behind it. That is the only sign that ours will not run. */
  #guard(action: Subscription): void {
    this.#action = action;
    action.add(() => {
      if (this.#action !== action) return;
      this.#action = undefined;
      this.#requested = false;
      // A virtual scheduler cancels until its queue is empty, so answering twice in a row would never end.
      if (this.#retried) return this.#requestLater();
      this.#retried = true;
      this.request();
    });
  }

  #requestLater(): void {
    void Promise.resolve().then(() => this.request());
  }
}
