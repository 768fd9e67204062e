import type { Endpoint } from '../../../bridge/index.js';
import { warn } from '../../../support/log.js';
import { printable } from '../../../support/text.js';

/** How long a type may wait for a listener before that is pointed out. */
const PATIENCE_MS = 10_000;

/** Decides whether this instance takes the events of one type, or leaves them in the stream. */
export class Demand {
  readonly #endpoint: Endpoint;
  readonly #type: string;
  #hadListener = false;
  #hadLastingListener = false;
  #isReadOtherwise = false;
  #unwantedSince: number | undefined;
  #hasWarnedOfUnheard = false;

  constructor(endpoint: Endpoint, type: string) {
    this.#endpoint = endpoint;
    this.#type = type;
  }

  /**
   * Whether an event that no listener gets has to stay in the stream. It need not if the type never had a listener, or
   * if it is read through `events$` or replay and only passing listeners have left.
   */
  get needsListener(): boolean {
    return this.#hadLastingListener || (this.#hadListener && !this.#isReadOtherwise);
  }

  /** As of the last `refresh`. */
  get isWanted(): boolean {
    return this.#unwantedSince === undefined;
  }

  /** Looks at who listens now, and remembers it. */
  refresh(): this {
    const audience = this.#endpoint.audienceOf?.(this.#type);
    if (!audience) return this;
    this.#hadListener ||= audience.hasListener;
    this.#hadLastingListener ||= audience.hasLastingListener;
    this.#isReadOtherwise = audience.isReadOtherwise;
    const isWanted = audience.hasListener || !this.needsListener;
    this.#unwantedSince = isWanted ? undefined : (this.#unwantedSince ?? Date.now());
    return this;
  }

  /** Is to be called when an event that no listener got is acknowledged. It warns once if the type has had a listener. */
  warnOfUnheard(): void {
    if (!this.#hadListener || this.#hasWarnedOfUnheard) return;
    this.#hasWarnedOfUnheard = true;
    warn(
      `${printable(this.#type)} has lost its last observe subscriber or once listener. Since events$ or replay reads it, its events are acknowledged, and do not wait for the next listener.`,
      'To leave them in the stream, listen with on.',
    );
  }

  /** Warns, once for each such wait, if the type has been left in the stream for long. */
  warnIfStalled(): void {
    if (this.refresh().isWanted || Date.now() - this.#unwantedSince! < PATIENCE_MS) return;
    this.#unwantedSince = Infinity;
    warn(
      `${printable(this.#type)} has lost its last listener, so its events wait in the stream.`,
      'Add a listener, or take the type out of receive.',
    );
  }
}
