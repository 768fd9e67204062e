import type { SchedulerLike } from 'rxjs';
import type { Delivery, Teller } from '../delivery/delivery.js';
import type { Excess } from '../delivery/dispatch-limit-error.js';
import { Engine } from '../delivery/engine.js';
import type { ProviderOptions } from '../delivery/options.js';
import type { ListenerSource } from '../stores/listener-store.js';
import { Queue } from '../support/queue.js';
import { Admission } from './admission.js';
import { checkScheduler, Task } from './task.js';

/** RxJS's schedulers slow down with the length of their queues, so a large backlog is fed to them in waves. */
const MAX_TASKS = 1024;

/** Tells the next listener and no more, whatever `handled` says. */
const oneListener: Teller = {
  takesTurns: true,
  tell(delivery) {
    if (delivery.untold > 0) delivery.tellNext();
  },
};

/** Tasks are interchangeable: each tells the next listener in line, so one that is cancelled upsets no order. */
export class ParallelEngine extends Engine {
  readonly nests = false;
  readonly #backlog = new Queue<Delivery>();
  #tasks = new Set<Task>();
  readonly #scheduler: SchedulerLike;
  readonly #admission: Admission;
  /** The delivery that has begun and has listeners left. */
  #begun: Delivery | undefined;
  #onTurn = false;
  /** How many tasks are still to be added. */
  #wanted = 0;

  constructor(source: ListenerSource, scheduler: SchedulerLike, options: ProviderOptions | undefined) {
    super(source, options);
    this.#scheduler = checkScheduler(scheduler);
    this.#admission = new Admission(options, scheduler);
  }

  override close(): void {
    this.#backlog.clear();
    this.#begun?.end('cancelled');
    this.#begun = undefined;
    this.#matchTasksToWork();
    super.close();
  }

  protected hasBacklog(): boolean {
    return this.#begun !== undefined || this.#backlog.size > 0;
  }

  protected admit(delivery: Delivery): 'accepted' | Excess {
    const excess = this.#admission.admit(delivery, this.#backlog.size);
    if (excess) return excess;
    this.#backlog.push(delivery);
    this.#addTasks(this.#expectedListeners(delivery) || 1);
    return 'accepted';
  }

  /** Only a guess, so that an event's tasks share a turn. The snapshot that counts is taken by the first of them. */
  #expectedListeners({ event }: Delivery): number {
    try {
      return this.reader['~list'](event.listenerClass).length;
    } catch {
      // The delivery will meet the same error, and report it.
      return 0;
    }
  }

  /** How many tasks are needed at least. */
  #stepsLeft(): number {
    return this.#backlog.size + (this.#begun ? Math.max(1, this.#begun.untold) : 0);
  }

  #addTasks(count: number): void {
    // A scheduler may run a task at once. The outermost call then does the adding, so that the stack stays flat.
    const adding = this.#wanted > 0;
    this.#wanted += count;
    if (adding) return;
    try {
      for (; this.#wanted > 0 && this.#tasks.size < MAX_TASKS && this.hasBacklog(); this.#wanted--) {
        const task: Task = new Task(this.#scheduler, () => {
          this.#tasks.delete(task);
          this.#takeTurn();
        });
        this.#tasks.add(task);
        task.request();
      }
    } catch (stackOverflow) {
      // The last task may never run, and while it is counted nobody would make up for it.
      this.#tasks = new Set();
      throw stackOverflow;
    } finally {
      this.#wanted = 0;
    }
  }

  #takeTurn(): void {
    if (this.#onTurn || !this.hasBacklog()) return;
    // A replay runs a listener out of turn.
    if (this.current()) return this.whenFree(() => this.#matchTasksToWork());
    this.#onTurn = true;
    try {
      const delivery = this.#begun ?? this.#backlog.take();
      this.#begun = delivery;
      delivery.advance(oneListener);
      if (delivery.untold === 0) this.#begun = undefined;
    } finally {
      this.#onTurn = false;
    }
    this.waiting.announce();
    this.#matchTasksToWork();
  }

  /** Cancels tasks that have nothing left to do, or adds some if work is left without any. */
  #matchTasksToWork(): void {
    if (!this.hasBacklog()) {
      for (const task of this.#tasks) task.cancel();
      this.#tasks.clear();
    } else if (this.#tasks.size === 0) {
      this.#addTasks(this.#stepsLeft());
    }
  }
}
