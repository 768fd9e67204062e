import { BehaviorSubject, finalize, noop, type Observable, takeWhile } from 'rxjs';
import { callStack } from './calling/call-stack.js';
import { latest } from '../../support/latest.js';

/** What a provider waits for: a listener's promise, or else a responder or a linked provider. */
export type Pending = 'listener' | 'other';

/** Whether one provider is busy. */
export class Activity {
  /** Whether events are queued or work is pending: at once, then on each change. */
  readonly busy$: Observable<boolean>;
  /** Emits at once, and whenever the state may have changed. It completes on `close`. */
  readonly changes = new BehaviorSubject<void>(undefined);
  /** Whether accepted events have yet to be delivered. The engine announces when that changes. */
  readonly hasBacklog: () => boolean;
  /** How much work is pending. `count` alone writes it. */
  pending = 0;
  #listeners = 0;
  #closed = false;
  /** All callers of `whenIdle` share it: a `Subject` takes linear time to lose a subscriber. */
  #idle: Promise<void> | undefined;

  constructor(hasBacklog: () => boolean) {
    this.hasBacklog = hasBacklog;
    this.busy$ = latest(this.changes, () => this.isBusy());
  }

  /** Whether events are queued or work is pending, of any kind or `only` of one. */
  isBusy(only?: 'listener'): boolean {
    return !this.#closed && ((only ? this.#listeners : this.pending) > 0 || this.hasBacklog());
  }

  /** Tells the subscribers of `busy$` if the state has changed. */
  announce(): void {
    if (this.changes.observed) this.changes.next();
  }

  /** Counts pending work in or out. */
  count(kind: Pending, change: 1 | -1): void {
    this.pending += change;
    if (kind === 'listener') this.#listeners += change;
    this.announce();
  }

  async whenIdle(): Promise<void> {
    // Asked by a listener: those behind it have yet to return their promises.
    if (callStack.current.top) await Promise.resolve();
    // New work can arrive between an idle moment and the microtask that hears of it.
    while (this.isBusy()) await (this.#idle ??= this.#nextIdle());
  }

  #nextIdle(): Promise<void> {
    const forget = () => (this.#idle = undefined);
    return this.busy$.pipe(takeWhile(Boolean), finalize(forget)).forEach(noop);
  }

  /** Is idle for good. */
  close(): void {
    this.#closed = true;
    this.changes.complete();
  }
}
