import type { BusEvent } from '../index.js';
import type { DeliveryTracker } from '../core/delivery/tracking/delivery-tracker.js';
import type { TraceRecord } from './records.js';

const now = (): number => performance.now();

/** One dispatch, with its times as `performance.now()` gives them. */
export class Span {
  readonly dispatchedAt = now();
  readonly event: BusEvent;
  readonly tracker: DeliveryTracker;

  constructor(tracker: DeliveryTracker) {
    this.event = tracker.delivery.event;
    this.tracker = tracker;
    tracker.clock = now;
  }

  /** The index, in the record, of the listener that is running. */
  get running(): number | undefined {
    const { current, notifications } = this.tracker;
    return current && notifications.indexOf(current);
  }

  /** The same for the notification that `work` belongs to. */
  indexOf(work: object): number | undefined {
    const index = this.tracker.notifications.findIndex((each) => each.work === work);
    return index < 0 ? undefined : index;
  }

  /** The record as of now. */
  toRecord(): TraceRecord {
    const end = now();
    const { delivery, begunAt = end, outcome, notifications } = this.tracker;
    return {
      event: this.event,
      cause: delivery.cause,
      waited: begunAt - this.dispatchedAt,
      duration: end - begunAt,
      outcome,
      notifications: notifications.map((state) => {
        const { startedAt, endedAt = end } = state;
        // No spread, which would double the cost of a trace.
        const { listener, name, outcome, error } = state.toRecord();
        return { listener, name, duration: startedAt === undefined ? 0 : endedAt - startedAt, outcome, error };
      }),
    };
  }
}
