import { log } from '../../support/log.js';
import type { Message } from './messages.js';
import type { Peer } from './session.js';

/** Both ends of a pool's request that a worker finish its work, within one session. */
export class Finishing {
  readonly #peer: Peer;
  readonly #finishHere: () => Promise<unknown>;
  #onFinished: ((hasFailed: boolean) => void) | undefined;

  constructor(peer: Peer, finishHere: () => Promise<unknown>) {
    this.#peer = peer;
    this.#finishHere = finishHere;
  }

  /** Resolves when the far side answers or the session ends, and with true if that has given up. One request is open at a time. */
  ask(): Promise<boolean> {
    return new Promise((resolve) => {
      this.#onFinished = resolve;
      this.#peer.post({ kind: 'finish', from: this.#peer.ownId });
    });
  }

  hear(message: Message & { kind: 'finish' | 'finished' }): void {
    const { id, ownId, isTrusted } = this.#peer;
    if (message.kind === 'finished')
      return message.to === ownId ? this.#onFinished?.(message.hasFailed === true) : undefined;
    if (message.from !== id || !isTrusted) return;
    const answer = (hasFailed: boolean): void => this.#peer.post({ kind: 'finished', to: id, hasFailed });
    void this.#finishHere().then(
      () => answer(false),
      (error: unknown) => {
        log('this worker could not finish its work for its pool:', error);
        answer(true);
      },
    );
  }

  end(): void {
    this.#onFinished?.(false);
  }
}
