import type { Job } from './job.js';

/**
 * The jobs of one handler that have one key, oldest first. Those before `firstWaiting` have a turn. The jobs are linked
 * to each other, so that any of them leaves at once, and a lane that never empties keeps none that has left.
 */
export class Lane {
  last: Job | undefined;
  firstWaiting: Job | undefined;
  /** How many have a turn, and how many have none. */
  turns = 0;
  waiting = 0;
  /** Whether a free turn is going to be offered again. */
  isOfferDue = false;

  constructor(readonly key: unknown) {}

  /** Adds a job that has no turn yet. */
  add(job: Job): void {
    job.previous = this.last;
    if (this.last) this.last.next = job;
    this.last = job;
    this.firstWaiting ??= job;
    this.waiting++;
  }

  /** Gives a turn to the first job that waits, of which there must be one. */
  giveTurn(): Job {
    const job = this.firstWaiting!;
    this.firstWaiting = job.next;
    this.turns++;
    this.waiting--;
    job.hasTurn = true;
    return job;
  }

  remove(job: Job): void {
    const { previous, next } = job;
    if (job.hasTurn) this.turns--;
    else this.waiting--;
    if (job === this.firstWaiting) this.firstWaiting = next;
    if (previous) previous.next = next;
    if (next) next.previous = previous;
    else this.last = previous;
    job.previous = job.next = undefined;
  }

  /** Oldest first. */
  listJobs(): Job[] {
    const jobs: Job[] = [];
    for (let job = this.last; job; job = job.previous) jobs.push(job);
    return jobs.reverse();
  }
}
