import { Counter } from '../../support/counter.js';
import { Queue } from '../../support/queue.js';
import { Pacer } from '../pacer.js';

/**
 * The questions that have come and are not dispatched. Each waits for a microtask, before which the client writes out
 * its `working`: a listener may block or crash. After slow listeners, the rest wait until cancellations have been read.
 */
export class Backlog<Call> {
  readonly waiting = new Counter();
  readonly #calls = new Queue<Call>();
  readonly #pacer = new Pacer();
  readonly #start: (call: Call) => void;

  constructor(start: (call: Call) => void) {
    this.#start = start;
  }

  add(call: Call): void {
    this.#calls.push(call);
    this.waiting.add();
    if (this.#calls.size === 1) void Promise.resolve().then(this.#run);
  }

  readonly #run = (): void => {
    while (this.#calls.size > 0 && this.#pacer.mayStart(this.#run)) {
      this.#start(this.#calls.take());
      this.waiting.remove();
    }
  };
}
