import { asyncScheduler, type SchedulerLike } from 'rxjs';
import type { ProviderOptions } from '../delivery/options.js';
import type { BusEvent } from '../events/bus-event.js';
import type { ListenerSource, ListenerStore } from '../stores/listener-store.js';
import { BaseEventProvider } from './base-event-provider.js';
import { fanOut, type Step } from './fan-out.js';
import { QueuedEngine } from './queued-engine.js';
import { Task } from './task.js';

/** RxJS's schedulers slow down with the length of their queues, so a large backlog is fed to them in waves. */
const MAX_TASKS = 1024;

/** Tasks are interchangeable: each tells the next listener in line, so one that is cancelled upsets no order. */
class ParallelEngine extends QueuedEngine {
  readonly #tasks = new Set<Task>();
  /** Tells the next listener of the event that has begun. */
  #step: Step | undefined;
  /** How many listeners of that event are still to be told. */
  #untold = 0;
  /** How many tasks are still to be added. */
  #wanted = 0;

  protected arrange(event: BusEvent): void {
    this.#addTasks(this.#expectedListeners(event) || 1);
  }

  override close(): void {
    this.backlog.clear();
    this.#step = undefined;
    this.#untold = 0;
    this.catchUp();
    super.close();
  }

  /** Only a guess, so that an event's tasks share a turn. The snapshot that counts is taken by the first of them. */
  #expectedListeners(event: BusEvent): number {
    try {
      return this.reader['~list'](event.listenerClass).length;
    } catch {
      return 0;
    }
  }

  #addTasks(count: number): void {
    // A scheduler may run a task at once. The outermost call then does the adding, so that the stack stays flat.
    const adding = this.#wanted;
    this.#wanted += count;
    if (adding) return;
    for (; this.#wanted && this.#tasks.size < MAX_TASKS && this.#untold + this.backlog.size; this.#wanted--) {
      const task: Task = new Task(this.scheduler, () => {
        this.#tasks.delete(task);
        if (!this.onTurn && !this.current) this.#run();
      });
      this.#tasks.add(task);
      task.request();
    }
    this.#wanted = 0;
  }

  #run(): void {
    this.onTurn = true;
    this.#untold = (this.#step ??= fanOut(this.backlog.take()))();
    if (!this.#untold || this.closed) {
      this.#untold = 0;
      this.#step = undefined;
      this.addWork(-1);
    }
    this.onTurn = false;
    this.catchUp();
  }

  /** Cancels tasks that have nothing left to do, or adds some if work is left without any. */
  protected catchUp(): void {
    const steps = this.#untold + this.backlog.size;
    if (!steps) {
      for (const task of this.#tasks) task.cancel();
      this.#tasks.clear();
    } else if (!this.#tasks.size) {
      this.#addTasks(steps);
    }
  }
}

/** Tells each listener in a scheduler task of its own, by default on `asyncScheduler`. It ignores `handled`. */
export class ParallelEventProvider<Source extends ListenerSource = ListenerStore> extends BaseEventProvider<Source> {
  constructor(store: Source, scheduler: SchedulerLike = asyncScheduler, options?: ProviderOptions) {
    super(new ParallelEngine(store, scheduler, options));
  }

  /** Always false. */
  override isSequential(): boolean {
    return false;
  }
}
