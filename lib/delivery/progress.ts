import type { Completion } from './completion.js';

/** How a delivery ended. */
export type Outcome = 'delivered' | 'handled' | 'aborted' | 'cancelled' | 'suppressed' | 'refused';

/** Hears of each step of one delivery, and changes none. A listener is known by its index in the snapshot. */
export interface Progress {
  begun(listeners: readonly object[]): void;
  /** The listener's turn has come. */
  started(index: number): void;
  /** The listener is about to run: no interceptor has skipped it. */
  calling(index: number): void;
  /** The listener that is running is one of ours, and `work` knows how its share ends. */
  adopt(work: Completion): void;
  failed(index: number, error: unknown): void;
  /** The listener has had its turn, and what it returned has settled. That can be after `ended`. */
  finished(index: number): void;
  ended(): void;
}
