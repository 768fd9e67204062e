import type { BusEvent } from '../../events/bus-event.js';

/** How one listener's share of a dispatch ended. */
export interface SettledNotification {
  /** The listener, as it was given. */
  readonly listener: object;
  /** The name of its function or class. */
  readonly name: string;
  /**
   * `'handled'` for the listener that stopped the event, `'skipped'` for one that was not called or filtered it out, `'cancelled'` for
   * work that was ended early, and `'dropped'` for an event that `'exhaust'` turned away.
   */
  readonly outcome: 'ok' | 'handled' | 'failed' | 'skipped' | 'cancelled' | 'dropped';
  /** What it threw, if it failed. */
  readonly error: unknown;
}

/** How a dispatch ended, with all the work that its listeners returned. */
export interface Settlement<Event extends BusEvent = BusEvent> {
  /** What was dispatched. */
  readonly event: Event;
  /** What became of the event. It is `'cancelled'` on a closed bus, and after the dispatch's `signal` has aborted. */
  readonly outcome: 'delivered' | 'handled' | 'aborted' | 'cancelled' | 'suppressed' | 'refused';
  /** One for each listener, in order, those of linked providers included. */
  readonly notifications: readonly SettledNotification[];
  /** The events with which responders answered, in order. They have been delivered. */
  readonly answers: readonly BusEvent[];
  /** Whether the event was delivered or handled, and no notification failed, was cancelled or was dropped. */
  readonly ok: boolean;
}
