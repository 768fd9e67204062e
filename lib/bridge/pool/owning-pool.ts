import type { Drainable } from '../../core/delivery/drainable.js';
import type { Packet } from '../protocol/packet.js';
import type { Answer, Endpoint } from '../transport.js';
import { Intake } from './intake.js';
import { type PlaceEndpoint, Pool, type PoolSettings } from './pool.js';
import { Supervisor, type SupervisorSettings } from './supervisor.js';

/** A pool that starts and terminates its workers, and so has to let them finish under `drain`. */
export class OwningPool extends Pool implements Drainable {
  readonly stage = 0;
  readonly drainable: Drainable = this;
  readonly #endpoint: Endpoint;
  readonly #supervisors: readonly Supervisor[];
  readonly #gracePeriod: number;
  /** Present under `drain`. */
  #intake: Intake | undefined;

  constructor(size: number, endpoint: Endpoint, settings: PoolSettings & SupervisorSettings) {
    const supervisors: Supervisor[] = [];
    const connect = (own: PlaceEndpoint): Supervisor => {
      const supervisor = new Supervisor(settings, own);
      supervisors.push(supervisor);
      return supervisor;
    };
    super(
      Array.from({ length: size }, () => ({ connect })),
      endpoint,
      settings,
    );
    this.#endpoint = endpoint;
    this.#supervisors = supervisors;
    this.#gracePeriod = settings.gracePeriod;
  }

  override send(packet: Packet): Promise<Answer | void> {
    const acknowledged = super.send(packet);
    this.#intake?.noteSend(acknowledged);
    return acknowledged;
  }

  stopReceiving(): Promise<void> {
    this.#intake = new Intake();
    void this.#intake.holdFor(this.whenTasksEnd());
    return Promise.resolve();
  }

  /** A worker of an earlier release cannot be asked to finish, and only its answers are taken. */
  admits(envelope: unknown): boolean {
    return this.#supervisors.some((each) => each.canFinish && each.isReceiving(envelope)) && this.#intake!.admit();
  }

  get needsFlush(): boolean {
    return this.#supervisors.some(({ needsFinish }) => needsFinish);
  }

  noteRound(): void {
    this.#intake?.noteRound();
  }

  /** It waits for what the pipelines of the same round send, so that a worker is flushed after what feeds it. */
  async flush(): Promise<void> {
    await Promise.resolve();
    await this.#endpoint.whenAcknowledged?.();
    // Without a drain here, a pool further out is asking. That has a limit of its own, and is the one that will warn.
    const gracePeriod = this.#intake ? this.#gracePeriod : Infinity;
    const finished = Promise.all(
      this.#supervisors.filter(({ needsFinish }) => needsFinish).map((each) => each.finish(gracePeriod)),
    );
    await (this.#intake?.holdFor(finished) ?? finished);
  }
}
