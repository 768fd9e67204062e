import { limitError } from '../delivery/dispatch-limit-error.js';
import type { Engine } from '../delivery/engine.js';
import { maxPendingOf } from '../delivery/options.js';
import { deliveryOf, running } from '../delivery/running.js';
import type { Failure, Work } from '../delivery/work.js';
import type { BusEvent } from '../events/bus-event.js';
import type { ListenerClass } from '../events/listener-class.js';
import { parameterFor, rejectArgument } from '../support/check.js';
import { Queue } from '../support/queue.js';
import { nameOf } from '../support/text.js';
import { Job } from './job.js';
import type { Concurrency, EffectHandler } from './listen-options.js';

const CONCURRENCIES: readonly unknown[] = ['merge', 'concat', 'switch', 'exhaust'] satisfies Concurrency[];

/** A handler with `concurrency`, and the jobs that run or wait for it. */
export class Effect {
  readonly #engine: Engine;
  readonly #handler: EffectHandler<BusEvent>;
  readonly #concurrency: Concurrency;
  readonly #maxWaiting: number;
  readonly #running = new Set<Job>();
  readonly #waiting = new Queue<Job>();
  /** The types whose registration is gone. A delivery that is under way may still bring one. */
  readonly #removed = new Set<ListenerClass>();

  constructor(engine: Engine, handler: EffectHandler<BusEvent>, concurrency: Concurrency, type: ListenerClass) {
    if (!CONCURRENCIES.includes(concurrency)) {
      rejectArgument(parameterFor('concurrency', type), "'merge', 'concat', 'switch' or 'exhaust'", concurrency);
    }
    this.#engine = engine;
    this.#handler = handler;
    this.#concurrency = concurrency;
    this.#maxWaiting = maxPendingOf(engine.options);
  }

  /** Whether an event would be dropped now because work runs. */
  get isExhausted(): boolean {
    return this.#concurrency === 'exhaust' && this.#running.size > 0;
  }

  /** Takes an event, as a listener does: it returns what is still to be done, and throws what fails at once. */
  accept(event: BusEvent): Work | undefined {
    if (this.#concurrency === 'switch') for (const job of this.#running) job.cancel();
    if (this.isExhausted || this.#removed.has(event.listenerClass)) return undefined;

    const frame = running.top;
    const job = new Job(event, frame?.event === event ? deliveryOf(frame) : undefined, this.#ended);
    if (this.#concurrency === 'concat' && this.#running.size > 0) {
      this.#enqueue(job);
    } else {
      this.#running.add(job);
      job.start(this.#handler);
    }
    return job.work.asResult();
  }

  /** The registration for `type` is gone. */
  remove(type: ListenerClass): void {
    this.#removed.add(type);
    this.cancel(type);
  }

  /** Cancels what runs and what waits for `type`. */
  cancel(type: ListenerClass): void {
    const jobs = [...this.#running];
    for (const job of this.#waiting.takeAll()) {
      if (job.event.listenerClass === type) jobs.push(job);
      else this.#waiting.push(job);
    }
    for (const job of jobs) if (job.event.listenerClass === type) job.cancel();
  }

  #enqueue(job: Job): void {
    if (this.#waiting.size >= this.#maxWaiting) {
      const limit = `maxPending (${this.#maxWaiting}) for a 'concat' handler`;
      const advice = "Make the handler faster, use 'merge', or raise maxPending.";
      throw limitError({ limit, advice }, nameOf(job.event.listenerClass));
    }
    this.#waiting.push(job);
  }

  readonly #ended = (job: Job, failure: Failure | undefined): void => {
    // The next job has its place before the end of this one sets anything off, so that nothing overtakes it.
    const next = this.#running.delete(job) && this.#waiting.size > 0 ? this.#waiting.take() : undefined;
    if (next) this.#running.add(next);
    job.work.settle(failure);
    if (!next) return;
    const start = () => next.start(this.#handler);
    const { delivery } = next;
    if (delivery) delivery.engine.whenFree(() => delivery.runLate(start));
    else this.#engine.whenFree(start);
  };
}
