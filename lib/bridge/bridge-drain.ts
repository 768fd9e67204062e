import type { Subscription } from 'rxjs';
import type { Drainable } from '../core/delivery/drainable.js';
import { FlushRounds } from '../core/delivery/flush-rounds.js';
import { DispatchLimitError } from '../index.js';
import type { BridgeListener } from './sending/bridge-listener.js';
import type { Inbox } from './receiving/inbox.js';
import type { BridgeParts } from './parts.js';
import type { Connection } from './transport.js';
import { whenDelivered } from './when-delivered.js';

const orEnd = (work: Promise<void>, lifetime: Subscription): Promise<void> =>
  Promise.race([work, new Promise<void>((resolve) => lifetime.add(resolve))]);

/** How one bridge finishes its work, under `drain` of its provider or under its own. Every wait ends with the bridge. */
export class BridgeDrain implements Drainable {
  readonly stage = 0;
  readonly #parts: BridgeParts;
  readonly #inbox: Inbox;
  readonly #listener: BridgeListener;
  readonly #lifetime: Subscription;
  #connection: Connection<unknown> | undefined;
  #intakeStopped: Promise<void> | undefined;

  constructor(parts: BridgeParts, inbox: Inbox, listener: BridgeListener, lifetime: Subscription) {
    this.#parts = parts;
    this.#inbox = inbox;
    this.#listener = listener;
    this.#lifetime = lifetime;
  }

  connect(connection: Connection<unknown>): void {
    this.#connection = connection;
  }

  stopIntake(): Promise<void> {
    const connection = this.#connection;
    const stop = async (): Promise<void> => {
      if (!this.#lifetime.closed && connection?.stopReceiving) await connection.stopReceiving();
      this.#inbox.acceptOnlyAnswers((envelope) => connection?.admits?.(envelope) === true);
      await this.#inbox.owed.zero;
    };
    return (this.#intakeStopped ??= orEnd(stop(), this.#lifetime));
  }

  get needsFlush(): boolean {
    return this.#parts.outbox.unacknowledged.count + this.#inbox.unacknowledged.count > 0;
  }

  /** Waits for what it has sent, and for the answers to that. */
  flush(): Promise<void> {
    const empty = async (): Promise<void> => {
      await this.#parts.outbox.unacknowledged.zero;
      await this.#inbox.unacknowledged.zero;
    };
    return orEnd(empty(), this.#lifetime);
  }

  /** Resolves when what has been dispatched so far has come to the bridge, and is acknowledged. */
  async whenAcknowledged(): Promise<void> {
    await this.#whenDelivered();
    await this.flush();
  }

  /** The bridge's own drain, up to its close. */
  async run(): Promise<void> {
    const { admits, drainable } = this.#connection ?? {};
    await this.stopIntake();
    await this.#whenDelivered();
    // A source that never stops must not keep the bridge open, but a worker that finishes may need an answer.
    if (admits) this.#listener.sendOnlyReactions();
    else this.#listener.unregister();
    await this.flush();
    for (const rounds = new FlushRounds(DispatchLimitError); drainable && !this.#lifetime.closed;) {
      const [flushed] = rounds.next([drainable]);
      if (!flushed) return;
      await orEnd(flushed, this.#lifetime);
      await this.whenAcknowledged();
    }
  }

  /** What is on its way to the bridge's listener has to be sent, or after a death to fail. */
  #whenDelivered(): Promise<void> {
    return orEnd(whenDelivered(this.#parts.engine.activity), this.#listener.lifetime);
  }
}
