import type { Unsubscribable } from 'rxjs';
import { withInfo } from '../events/listener-info.js';
import type { Handler } from './register.js';

/** Lets one event through. The flag does that and not the removal: an outer delivery may hold an older snapshot. */
export class Once {
  #spent = false;
  #handle: Unsubscribable | undefined;

  get spent(): boolean {
    return this.#spent;
  }

  /** Gives it the registration to remove. A hook may have spent it already. */
  attach(handle: Unsubscribable): void {
    this.#handle = handle;
    if (this.#spent) handle.unsubscribe();
  }

  /** Wraps `handler`. A subscriber has to be told first, because the removal completes it. */
  wrap(handler: Handler, order: 'remove first' | 'tell first'): Handler {
    const runOnce: Handler = (event) => {
      if (this.#spent) return undefined;
      this.#spent = true;
      if (order === 'remove first') this.#handle?.unsubscribe();
      const result = handler(event);
      this.#handle?.unsubscribe();
      return result;
    };
    return withInfo(runOnce, {
      listener: handler,
      hears: () => !this.#spent,
      forRetry: () => handler,
      isPassing: true,
    });
  }
}
