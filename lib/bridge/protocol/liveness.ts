import { noop } from 'rxjs';

/** The lock of a thread that has closed properly can be free before its last messages have been read. */
const GRACE_MS = 50;

const nameFor = (sessionId: string): string => `rx-jeve/${sessionId}`;

/**
 * A browser gives no sign when a worker or a tab dies, except that it releases its Web Locks. So each session holds
 * one, and its peer waits for it. A thread that is only slow keeps its lock.
 */
export class Liveness {
  readonly #locks: LockManager;

  private constructor(locks: LockManager) {
    this.#locks = locks;
  }

  static ifAvailable(): Liveness | undefined {
    const locks = (globalThis.navigator as Partial<Navigator> | undefined)?.locks;
    return locks && new Liveness(locks);
  }

  /** Holds a session's lock until `signal` aborts. It resolves when it has the lock, or knows that it cannot. */
  hold(sessionId: string, signal: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      const keep = () => {
        resolve();
        return signal.aborted || new Promise((release) => signal.addEventListener('abort', release));
      };
      this.#locks.request(nameFor(sessionId), keep).catch(() => resolve());
    });
  }

  /** Whether a session's lock shows here. That of another origin does not, which must not pass for its death. */
  sees(sessionId: string): Promise<boolean> {
    return this.#locks
      .request(nameFor(sessionId), { ifAvailable: true, mode: 'shared' }, (lock) => !lock)
      .catch(() => false);
  }

  /** Calls `died` when a session's lock is free, unless `signal` has aborted. */
  watch(sessionId: string, signal: AbortSignal, died: () => void): void {
    const freed = () => setTimeout(() => signal.aborted || died(), GRACE_MS);
    this.#locks.request(nameFor(sessionId), { signal, mode: 'shared' }, freed).catch(noop);
  }
}
