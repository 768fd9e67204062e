/** How long events may follow each other before timers and the socket get a turn. */
const MAX_RUN_MS = 200;

/**
 * Events that are ready run in one chain of microtasks, during which no sign of life is sent and no message is read.
 * This breaks that chain. All types of a bridge share it, since they share the thread.
 */
export class Pacer {
  /** When the current chain began. */
  #busySince: number | undefined;
  readonly #waiting = new Set<() => void>();

  /** Whether another event may start now. If not, `resume` is called after a turn of the event loop. */
  mayStart(resume: () => void): boolean {
    if (this.#busySince === undefined) {
      this.#busySince = performance.now();
      setTimeout(() => this.#endChain());
    } else if (performance.now() - this.#busySince > MAX_RUN_MS) {
      this.#waiting.add(resume);
      return false;
    }
    return true;
  }

  /** The first timer is overdue by now, and may have run before the socket was read. A second one has not. */
  #endChain(): void {
    this.#busySince = undefined;
    const waiting = [...this.#waiting];
    this.#waiting.clear();
    if (waiting.length > 0) setTimeout(() => waiting.forEach((resume) => resume()));
  }
}
