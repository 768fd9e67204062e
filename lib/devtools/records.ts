import type { BusEvent, SettledNotification } from '../index.js';

/** What happened to one listener. */
export interface NotificationRecord extends SettledNotification {
  /** Milliseconds from its call until it returned or its work ended. */
  readonly duration: number;
}

/** What happened to one dispatch. */
export interface TraceRecord {
  /** The event that was dispatched. */
  readonly event: BusEvent;
  /** The event whose listener dispatched it, on any provider. */
  readonly cause: BusEvent | undefined;
  /** Milliseconds from the dispatch until its delivery began. */
  readonly waited: number;
  /** Milliseconds from then until its listeners were done, their promises included. */
  readonly duration: number;
  /** How the dispatch ended. */
  readonly outcome: 'delivered' | 'handled' | 'aborted' | 'cancelled' | 'suppressed' | 'refused';
  /** One for each listener in the snapshot, in order. A delivery that never began has none. */
  readonly notifications: readonly NotificationRecord[];
}
