import { runAll } from './run-all.js';

/** A callback's place in a `CallbackList`. */
export class CallbackEntry {
  previous: CallbackEntry = this;
  next: CallbackEntry = this;

  constructor(readonly callback?: () => void) {}

  /** Takes it out of its list, if it is still there. */
  remove(): void {
    this.previous.next = this.next;
    this.next.previous = this.previous;
    this.previous = this.next = this;
  }
}

/** Callbacks that mostly leave again at once. A `Set` would spend a third of an awaited dispatch on resizing. */
export class CallbackList {
  readonly #head = new CallbackEntry();

  add(callback: () => void): CallbackEntry {
    const entry = new CallbackEntry(callback);
    entry.previous = this.#head.previous;
    entry.next = this.#head;
    entry.previous.next = entry.next.previous = entry;
    return entry;
  }

  /** Calls and removes each, oldest first, also those that are added meanwhile. Then it throws what they have thrown. */
  drain(): void {
    runAll(this.#takeEach());
  }

  *#takeEach(): Generator<() => void> {
    for (let entry = this.#head.next; entry.callback; entry = this.#head.next) {
      entry.remove();
      yield entry.callback;
    }
  }
}
