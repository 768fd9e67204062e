import { Subject } from 'rxjs';
import type { BusEvent } from '../../events/bus-event.js';
import { WorkSubscriber } from '../../listening/jobs/work-subscriber.js';
import { Completion } from '../../../support/completion.js';
import { outsideZone } from '../../../support/zone.js';

/** How often an operator may subscribe again to an input that has completed. */
export const MAX_LAPS = 1000;

/**
 * One subscription to the result of a pipeline's operator. It ends at an error, or after `drain` has completed its input.
 *
 * An operator such as `repeat` subscribes to the input again after that. Those subscriptions are completed in a loop,
 * whose every pass is a lap: completing each inside its `subscribe` would overflow the stack.
 */
export class Run extends Completion {
  /** Each lap has a new one. */
  input = new Subject<BusEvent>();
  readonly subscriber = new WorkSubscriber((events) => this.#receive(events as BusEvent[]));
  /** How many events it has been given. */
  taken = 0;
  hasEmitted = false;
  isFlushed = false;
  readonly #emit: (events: BusEvent[]) => void;
  /** Present during laps: what they emit is dispatched only if they come to an end. */
  #lapOutput: BusEvent[] | undefined;
  /** Since the last turn of the event loop, which the timer notices. */
  #laps = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(emit: (events: BusEvent[]) => void) {
    super();
    this.#emit = emit;
    this.follow(() => clearTimeout(this.#timer));
  }

  give(event: BusEvent): void {
    this.taken++;
    this.input.next(event);
  }

  /** Completes the subscriptions to its input, and those that this causes. Returns false if that has no end. */
  completeInput(): boolean {
    if (!this.isFlushed) {
      this.isFlushed = true;
      this.#completeSubscribers();
    }
    // Sagas that are queued behind promises come back in a later call, and need a lap for each event.
    const maxLaps = Math.min(this.#laps + MAX_LAPS, MAX_LAPS + this.taken);
    this.#lapOutput = [];
    while (this.input.observed) {
      if (this.#laps++ >= maxLaps) return false;
      this.#completeSubscribers();
    }
    if (this.#laps > 0 && !this.result) this.#watchForTurn();
    return true;
  }

  /** Passes on what the laps have emitted, once they have come to an end. */
  emitLapOutput(): void {
    const events = this.#lapOutput;
    this.#lapOutput = undefined;
    if (events) this.#emit(events);
  }

  /** Unsubscribes, and drops what the laps have emitted. */
  stop(): void {
    this.#lapOutput = undefined;
    this.subscriber.unsubscribe();
  }

  /** Laps that wait for I/O may be the steps of long work, such as the chunks of an upload, so they have no limit. */
  #watchForTurn(): void {
    const startAfresh = (): void => {
      this.#timer = undefined;
      this.#laps = 0;
    };
    this.#timer ??= outsideZone(() => setTimeout(startAfresh));
  }

  #completeSubscribers(): void {
    const { input } = this;
    this.input = new Subject();
    input.complete();
  }

  #receive(events: BusEvent[]): void {
    this.hasEmitted ||= events.length > 0;
    if (this.#lapOutput) for (const event of events) this.#lapOutput.push(event);
    else this.#emit(events);
  }
}
