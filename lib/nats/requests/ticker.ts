import { outsideZone } from '../../support/zone.js';

/** One timer for all open calls. It stops at a tick that finds none, so that a run of short calls starts it only once. */
export class Ticker<Call> {
  readonly #calls: ReadonlyMap<string, Call>;
  readonly #period: number;
  readonly #tick: (call: Call) => void;
  #timer: ReturnType<typeof setInterval> | undefined;

  constructor(calls: ReadonlyMap<string, Call>, period: number, tick: (call: Call) => void) {
    this.#calls = calls;
    this.#period = period;
    this.#tick = tick;
  }

  start(): void {
    this.#timer ??= outsideZone(() => setInterval(() => this.#run(), this.#period));
  }

  stop(): void {
    clearInterval(this.#timer);
    this.#timer = undefined;
  }

  #run(): void {
    if (this.#calls.size === 0) this.stop();
    newestFirst(this.#calls).forEach(this.#tick);
  }
}

/** The order in which calls are cancelled, so that none starts because the one before it has ended. */
export const newestFirst = <Call>(calls: ReadonlyMap<string, Call>): Call[] => [...calls.values()].reverse();
