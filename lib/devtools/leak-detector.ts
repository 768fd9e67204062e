import type { Engine } from '../core/delivery/engine.js';
import type { ListenerClass } from '../index.js';
import type { AbstractListenerStore } from '../core/stores/abstract-listener-store.js';
import { warn } from '../support/log.js';
import { nameOf } from '../support/text.js';

/** Deep enough to get past `listen`, or past RxJS above `observe`. */
const FRAMES = 40;

function captureStack(): Error {
  const errors = Error as { stackTraceLimit?: number | undefined };
  const limit = errors.stackTraceLimit;
  errors.stackTraceLimit = FRAMES;
  const error = new Error();
  errors.stackTraceLimit = limit;
  return error;
}

/** The first frame that is the user's: by its file or, in one bundle with the library, by the call that it made. */
function placeOf({ stack = '' }: Error): string | undefined {
  const frames = stack.split('\n').filter((line) => /:\d+:\d+\)?$/.test(line));
  const ownFolder = /([^\s(@]*?[/\\])(devtools[/\\])?[^/\\]*$/.exec(frames[0] ?? '')?.[1] ?? '';
  const isLibrary = (frame: string) => frame.includes(ownFolder) || /node_modules|\bnode:/.test(frame);
  const isCall = (frame: string) => /\b(on|add|listen|subscribe)( \(|@)/.test(frame);
  const lastCall = Math.max(...frames.map((frame, index) => (isCall(frame) ? index : -1)));
  return (frames.find((frame) => !isLibrary(frame)) ?? frames[lastCall + 1])?.trim().replace(/^at /, '');
}

/** Warns once of each class that has more than a given number of listeners, which is how a leak shows. */
export class LeakDetector {
  /** Where the living registrations of each class were made. A stack is turned into text only for a warning. */
  readonly #stacks = new WeakMap<ListenerClass, Set<Error>>();
  readonly #warned = new WeakSet<ListenerClass>();
  readonly #maxListeners: number;

  constructor(maxListeners: number) {
    this.#maxListeners = maxListeners;
  }

  /** Follows the registrations of a built-in store, until the returned function is called. */
  watch({ reader, source }: Engine): (() => void) | undefined {
    const store = ('~watchAdds' in reader ? reader : source) as Partial<AbstractListenerStore>;
    return store['~watchAdds']?.((listenerClass, size, handle) => {
      if (this.#warned.has(listenerClass)) return;
      const stacks = this.#stacks.get(listenerClass) ?? new Set();
      const stack = captureStack();
      this.#stacks.set(listenerClass, stacks.add(stack));
      handle.add(() => stacks.delete(stack));
      this.check(listenerClass, size);
    });
  }

  check(listenerClass: ListenerClass, size: number): void {
    if (size <= this.#maxListeners || this.#warned.has(listenerClass)) return;
    this.#warned.add(listenerClass);
    const counts = new Map<string | undefined, number>();
    for (const place of [...(this.#stacks.get(listenerClass) ?? [])].map(placeOf)) {
      counts.set(place, (counts.get(place) ?? 0) + 1);
    }
    this.#stacks.delete(listenerClass);
    const [place, count] = [...counts].sort(([, one], [, other]) => other - one)[0] ?? [];
    warn(
      `${nameOf(listenerClass)} has ${size} listeners, more than maxListeners (${this.#maxListeners}). ` +
        (place ? `${count} of them were added at ${place}. ` : '') +
        'Unsubscribe those that are no longer needed, or raise maxListeners.',
    );
  }
}
