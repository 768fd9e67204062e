import type { Job } from './job.js';

/** The jobs of one handler that have one key, oldest first. */
export class Lane {
  readonly jobs = new Set<Job>();
  /** The oldest, which under `'concat'` is the one whose turn it is. */
  first: Job;
  /** The one that came last. It may be over. */
  last: Job;
  /** One iterator serves for all turns: a new one would have to pass the places of those that have left. */
  #order: Iterator<Job, undefined> | undefined;

  constructor(job: Job) {
    this.first = this.last = job;
  }

  add(job: Job): void {
    this.jobs.add(job);
    this.last = job;
  }

  /** Gives the turn to the next job, once `first` has left, and returns that. */
  advance(): Job | undefined {
    this.#order ??= this.jobs.values();
    const next = this.#order.next().value;
    if (next) this.first = next;
    return next;
  }
}
