import { animationFrameScheduler, asyncScheduler, type SchedulerLike, type Subscription } from 'rxjs';
import { checkType } from '../support/check.js';
import { log } from '../support/log.js';

/** Requires an RxJS scheduler, and returns it. */
export function checkScheduler(scheduler: SchedulerLike): SchedulerLike {
  checkType(scheduler?.schedule, 'scheduler.schedule');
  return scheduler;
}

/** Work on a shared scheduler that runs once for each request, whatever the scheduler's other users do. */
export class Task {
  readonly #scheduler: SchedulerLike;
  readonly #run: () => void;
  #action: Subscription | undefined;
  #requested = false;
  #runs = 0;
  #retried = false;
  #cancelled = false;

  /** @param work - Must not throw: that would cancel the actions queued behind it. */
  constructor(scheduler: SchedulerLike, work: () => void) {
    this.#scheduler = scheduler;
    this.#run = () => {
      this.#action = undefined;
      this.#requested = this.#retried = false;
      this.#runs++;
      work();
    };
  }

  /** Schedules the work unless it is scheduled already. On the queue scheduler it may have run on return. */
  request(): void {
    if (this.#requested || this.#cancelled) return;
    this.#requested = true;
    const runs = this.#runs;
    let action: Subscription | undefined;
    try {
      action = this.#scheduler.schedule(this.#run);
    } catch (error) {
      // Where there are no frames, RxJS queues the action before it finds out, and leaves it there.
      if (this.#scheduler === animationFrameScheduler) animationFrameScheduler.actions.pop();
      else log('the scheduler threw', error);
      if (runs === this.#runs) action = asyncScheduler.schedule(this.#run);
    }
    if (runs === this.#runs && action && !action.closed) this.#guard(action);
  }

  /** Takes the work off the scheduler for good. */
  cancel(): void {
    this.#cancelled = true;
    this.#action?.unsubscribe();
  }

  /** When an action throws, RxJS unsubscribes those behind it. That is the only sign that ours will not run. */
  #guard(action: Subscription): void {
    this.#action = action;
    action.add(() => {
      if (this.#action !== action) return;
      this.#action = undefined;
      this.#requested = false;
      // A virtual scheduler cancels until its queue is empty, so answering twice in a row would never end.
      if (this.#retried) return void Promise.resolve().then(() => this.request());
      this.#retried = true;
      this.request();
    });
  }
}
