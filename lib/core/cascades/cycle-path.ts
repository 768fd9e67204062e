import type { ListenerClass } from '../events/listener-class.js';

/** Bounds the memory and the search for a program that makes new types as it goes. */
const MAX_LENGTH = 64;

/** The classes that led to an event, with loops cut out, so that an endless cycle needs no more memory than a lap. */
export class CyclePath {
  readonly #listenerClass: ListenerClass;
  readonly #before: CyclePath | undefined;
  readonly #length: number;
  #laps = 0;
  /** Where the last lap came back from. */
  #lapEnd: CyclePath | undefined;

  constructor(listenerClass: ListenerClass, before?: CyclePath) {
    this.#listenerClass = listenerClass;
    this.#before = before;
    this.#length = before ? before.#length + 1 : 1;
  }

  /** How often the path has come back to this class. */
  get laps(): number {
    return this.#laps;
  }

  /** The path of an event of `listenerClass` that this one causes. */
  to(listenerClass: ListenerClass): CyclePath {
    const earlier = CyclePath.#find(this, listenerClass);
    if (!earlier) return new CyclePath(listenerClass, this.#length < MAX_LENGTH ? this : undefined);
    earlier.#laps++;
    earlier.#lapEnd = this;
    return earlier;
  }

  /** The classes of the last lap, as in `[ping, pong, ping]`. */
  lastLap(): ListenerClass[] {
    const between: ListenerClass[] = [];
    for (let step = this.#lapEnd; step && step !== this; step = step.#before) between.push(step.#listenerClass);
    return [this.#listenerClass, ...between.reverse(), this.#listenerClass];
  }

  static #find(path: CyclePath | undefined, listenerClass: ListenerClass): CyclePath | undefined {
    while (path && path.#listenerClass !== listenerClass) path = path.#before;
    return path;
  }
}
