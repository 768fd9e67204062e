import type { BusEvent } from '../events/bus-event.js';

/** A delivery's way through its snapshot. */
export interface Cursor {
  readonly event: BusEvent;
  /** How many listeners have yet to be notified. */
  readonly remaining: number;
  /** The listener that is next. */
  readonly next: object;
  /** Whether there is a next listener, and nothing to wait for before it. */
  mayGoOn(): boolean;
  /** Calls the next listener, and throws what that throws. */
  notify(listener: object): void;
  /** Reports what the last listener threw. It rethrows an abortion. */
  fail(error: unknown): void;
}

/** A way to notify listeners. */
export interface Notifier {
  /** Whether the engine has to `advance` the delivery once for each listener. */
  readonly takesTurns: boolean;
  /** Notifies the listeners whose turn has come. The only thing that it throws is an abortion. */
  run(cursor: Cursor): void;
}

/** Calls the next listener, and reports its failure. */
export function notifyNext(cursor: Cursor): void {
  try {
    cursor.notify(cursor.next);
  } catch (error) {
    cursor.fail(error);
  }
}

/** The steps of `pipeline.ts`, fused. */
export const loop: Notifier = {
  takesTurns: false,
  run(cursor) {
    while (cursor.mayGoOn() && !cursor.event.handled) notifyNext(cursor);
  },
};
