import { BehaviorSubject, noop, type Observable, takeWhile } from 'rxjs';
import { latest } from '../support/latest.js';
import { running } from './running.js';

/** Whoever awaits a dispatch. Exactly one of the first three is called, once. */
export interface Waiter {
  /** The listeners are done. */
  done(): void;
  /** The event was aborted or refused. */
  failed(error: unknown): void;
  /** The dispatch was cancelled, or the provider closed. */
  dropped(): void;
  /** A listener failed. The delivery goes on, and the exception callback hears of it as always. */
  listenerFailed?(error: unknown): void;
}

/** One awaited dispatch, which is answered once. */
export class Wait {
  #waiter: Waiter | undefined;
  readonly #cleanUps: (() => void)[] = [];

  constructor(waiter: Waiter) {
    this.#waiter = waiter;
  }

  /** Who waits, until the answer. */
  get waiter(): Waiter | undefined {
    return this.#waiter;
  }

  /** Runs `cleanUp` just before the answer. */
  beforeAnswer(cleanUp: () => void): void {
    if (this.#waiter) this.#cleanUps.push(cleanUp);
    else cleanUp();
  }

  /** Returns the waiter to answer, the first time. */
  answer(): Waiter | undefined {
    const waiter = this.#waiter;
    this.#waiter = undefined;
    if (waiter) for (const cleanUp of this.#cleanUps) cleanUp();
    return waiter;
  }
}

/** What one provider waits for, and who waits for it. */
export class Waiting {
  /** Whether events are queued or listeners' promises are pending: at once, then on each change. */
  readonly busy$: Observable<boolean>;
  readonly #changes = new BehaviorSubject<void>(undefined);
  readonly #hasBacklog: () => boolean;
  readonly #cancellations = new Set<() => void>();
  #promises = 0;
  #closed = false;

  /** @param hasBacklog - Whether accepted events have yet to be delivered. The engine announces when that changes. */
  constructor(hasBacklog: () => boolean) {
    this.#hasBacklog = hasBacklog;
    this.busy$ = latest(this.#changes, () => this.#isBusy());
  }

  /** Tells the subscribers of `busy$` if the state has changed. */
  announce(): void {
    if (this.#changes.observed) this.#changes.next();
  }

  /** A listener has returned a promise. */
  promised(): void {
    this.#promises++;
    this.announce();
  }

  /** Such a promise has settled, and all that follows from it at once has run. */
  settled(): void {
    this.#promises--;
    this.announce();
  }

  /** Calls `cancel` on `close`, unless `wait` is answered before. */
  track(wait: Wait, cancel: () => void): void {
    this.#cancellations.add(cancel);
    wait.beforeAnswer(() => this.#cancellations.delete(cancel));
  }

  async whenIdle(): Promise<void> {
    // Asked by a listener: those behind it have yet to return their promises.
    if (running.top) await Promise.resolve();
    // New work can arrive between an idle moment and the microtask that hears of it.
    while (this.#isBusy()) await this.busy$.pipe(takeWhile((busy) => busy)).forEach(noop);
  }

  /** Resolves when no accepted event waits for delivery. Listeners' promises may still be pending. */
  whenDelivered(): Promise<void> {
    return this.#changes.pipe(takeWhile(this.#hasBacklog)).forEach(noop);
  }

  /** Cancels the awaited deliveries, and is idle for good. */
  close(): void {
    this.#closed = true;
    for (const cancel of this.#cancellations) cancel();
    this.#changes.complete();
  }

  #isBusy(): boolean {
    return !this.#closed && (this.#promises > 0 || this.#hasBacklog());
  }
}
