import { log } from '../../support/log.js';
import type { Message } from './messages.js';
import type { Peer } from './session.js';

/** Both ends of a pool's request that a worker finish its work, within one session. */
export class Finishing {
  readonly #peer: Peer;
  readonly #finishHere: () => Promise<unknown>;
  #onFinished: (() => void) | undefined;

  constructor(peer: Peer, finishHere: () => Promise<unknown>) {
    this.#peer = peer;
    this.#finishHere = finishHere;
  }

  /** Resolves when the far side has finished, or the session has ended. One request is open at a time. */
  ask(): Promise<void> {
    return new Promise((resolve) => {
      this.#onFinished = resolve;
      this.#peer.post({ kind: 'finish', from: this.#peer.ownId });
    });
  }

  hear(message: Message & { kind: 'finish' | 'finished' }): void {
    const { id, ownId, isTrusted } = this.#peer;
    if (message.kind === 'finished') return message.to === ownId ? this.end() : undefined;
    if (message.from !== id || !isTrusted) return;
    // After a failure it does not answer, so that the pool warns of it too.
    this.#finishHere()
      .then(() => this.#peer.post({ kind: 'finished', to: id }))
      .catch((error: unknown) => log('this worker could not finish its work for its pool:', error));
  }

  end(): void {
    this.#onFinished?.();
  }
}
