import { listenerName, unwrap } from '../events/stand-in.js';
import type { BusEvent } from '../index.js';
import type { NotificationRecord, TraceRecord } from './records.js';

/** One listener's turn, in `performance.now()` time. */
interface Turn {
  start?: number;
  end?: number;
  failure?: { readonly error: unknown };
}

/** The notes on one dispatch, from which its record is made. */
export class Span {
  readonly dispatchedAt = performance.now();
  #begunAt: number | undefined;
  #listeners: readonly object[] = [];
  readonly #turns: (Turn | undefined)[] = [];
  #turnsEnded = 0;
  #lastCalled: number | undefined;
  /** The index of the listener that handled the event, or -1 if it came that way. */
  #handledBy: number | undefined;
  #ending: { readonly outcome: TraceRecord['outcome']; readonly reached: number } | undefined;

  constructor(
    readonly event: BusEvent,
    readonly cause: BusEvent | undefined,
  ) {}

  /** Whether the delivery has ended, and no listener's promise is pending. */
  get isOver(): boolean {
    return this.#ending !== undefined && this.#turnsEnded >= this.#ending.reached;
  }

  /** The index of the listener that is running. */
  get running(): number | undefined {
    const index = this.#lastCalled;
    return index !== undefined && this.#turns[index]!.end === undefined ? index : undefined;
  }

  /** When the listener at `index` was called. */
  startOf(index: number): number | undefined {
    return this.#turns[index]?.start;
  }

  begin(listeners: readonly object[]): void {
    this.#begunAt = performance.now();
    this.#listeners = listeners;
    this.#noteHandled(-1);
  }

  call(index: number): void {
    this.#noteHandled(this.#lastCalled);
    this.#lastCalled = index;
    this.#turn(index).start = performance.now();
  }

  fail(index: number, error: unknown): void {
    this.#turn(index).failure ??= { error };
  }

  endTurn(index: number): void {
    const turn = this.#turn(index);
    if (turn.end !== undefined) return;
    turn.end = performance.now();
    this.#turnsEnded++;
    this.#noteHandled(index);
  }

  end(outcome: TraceRecord['outcome'], reached: number): void {
    this.#noteHandled(this.#lastCalled);
    this.#ending = { outcome, reached };
  }

  /** The record as of now. A delivery that has not ended by then was cut off by `close`. */
  toRecord(): TraceRecord {
    const now = performance.now();
    const begunAt = this.#begunAt ?? now;
    return {
      event: this.event,
      cause: this.cause,
      waited: begunAt - this.dispatchedAt,
      duration: now - begunAt,
      outcome: this.#ending?.outcome ?? 'cancelled',
      notifications: this.#listeners.map((listener, index) => {
        const { start, end = now, failure } = this.#turns[index] ?? {};
        return {
          listener: unwrap(listener),
          name: listenerName(listener),
          duration: start === undefined ? 0 : end - start,
          outcome: this.#outcomeOf(index),
          error: failure?.error,
        };
      }),
    };
  }

  #outcomeOf(index: number): NotificationRecord['outcome'] {
    const turn = this.#turns[index];
    if (turn?.failure) return 'failed';
    if (turn?.start === undefined) return 'skipped';
    return index === this.#handledBy ? 'handled' : 'ok';
  }

  #turn(index: number): Turn {
    this.#turns[index] ??= {};
    return this.#turns[index];
  }

  /** What is set after the end has stopped nobody. */
  #noteHandled(suspect: number | undefined): void {
    if (this.event.handled && !this.#ending) this.#handledBy ??= suspect;
  }
}
