import { listenerName, unwrap } from '../../events/listener-info.js';
import type { Completion } from '../../../support/completion.js';
import type { SettledNotification } from './settlement.js';

/**
 * The life cycle of one notification. It is skipped until the listener is called.
 *
 *     skipped → ok | handled | failed | cancelled | dropped
 */
export class NotificationState {
  readonly listener: object;
  /** Whether its turn has come, and what the listener returned has not ended. */
  isOpen = false;
  isCalled = false;
  hasHandled = false;
  failure: { readonly error: unknown } | undefined;
  /** The job or the bridge's outgoing event behind the listener. */
  work: Completion | undefined;
  /** The promise of a listener or a job that takes no signal, and so runs on after a cancellation. */
  uncancellable: Promise<unknown> | undefined;
  /** By the tracker's clock, if it has one. */
  startedAt: number | undefined;
  endedAt: number | undefined;
  #undone: 'cancelled' | 'dropped' | undefined;

  constructor(listener: object) {
    this.listener = listener;
  }

  get outcome(): SettledNotification['outcome'] {
    if (this.failure) return 'failed';
    return this.#undone ?? (!this.isCalled ? 'skipped' : this.hasHandled ? 'handled' : 'ok');
  }

  /** What becomes of its work after this changes nothing. */
  close(outcome = this.work?.result?.outcome): void {
    this.isOpen = false;
    if (this.work?.result?.handled) this.hasHandled = true;
    if (outcome === 'cancelled' || outcome === 'dropped') this.#undone = outcome;
  }

  toRecord(): SettledNotification {
    const { listener, outcome, failure } = this;
    return { listener: unwrap(listener), name: listenerName(listener), outcome, error: failure?.error };
  }
}
