import type { Job } from './job.js';

/** The jobs of one handler that have one key. Some have been given a turn, and the others wait for one in order. */
export class Lane {
  /** Oldest first. */
  readonly jobs = new Set<Job>();
  /** The one that came last. It may be over. */
  last: Job;
  /** The one that was given a turn last. */
  lastWithTurn: Job;
  /** How many have a turn. */
  turns = 0;
  /** One iterator serves for all turns: a new one would have to pass the places of those that have left. */
  #order: Iterator<Job, undefined> | undefined;

  constructor(job: Job) {
    this.last = this.lastWithTurn = job;
  }

  get hasWaiting(): boolean {
    return this.jobs.size > this.turns;
  }

  giveTurn(job: Job): Job {
    job.hasTurn = true;
    this.turns++;
    return (this.lastWithTurn = job);
  }

  /** Takes a job out. If that frees a turn, it returns the job which gets it. */
  remove(job: Job): Job | undefined {
    this.jobs.delete(job);
    if (!job.hasTurn) return undefined;
    this.turns--;
    while (this.hasWaiting) {
      const next = (this.#order ??= this.jobs.values()).next().value!;
      if (!next.hasTurn) return this.giveTurn(next);
    }
    return undefined;
  }
}
