import type { Answer, Endpoint, Envelope, Problem } from '../../bridge/index.js';
import { messageOf } from '../errors.js';
import { isAwaited } from './protocol.js';
import { lostAnswer, type Replies } from './replies.js';

/** One question, as its instance sees it: from its arrival until its acknowledgement has left. */
export class IncomingCall {
  /** The subject at which the instance hears of it. */
  readonly address: string;
  /** Where its replies go. */
  readonly inbox: string;
  readonly envelope: Envelope;
  readonly replies: Replies;
  /** Present once its work has ended. */
  acknowledgement: Answer | undefined;
  /** Whether the server has said that nobody listens at its caller's inbox. */
  hasLostCaller = false;
  readonly #endpoint: Endpoint;
  #state: 'waiting' | 'withdrawn' | 'started' = 'waiting';
  #lostAnswer: Answer | undefined;

  constructor(endpoint: Endpoint, address: string, inbox: string, envelope: Envelope, replies: Replies) {
    this.#endpoint = endpoint;
    this.address = address;
    this.inbox = inbox;
    // Two questions may have the same id. The address tells them apart, and comes back in each answer.
    this.envelope = Object.assign(envelope, { '~call': address, '~isDirect': true, correlationId: address });
    this.replies = replies;
  }

  /** Dispatches the question, unless it has been withdrawn while it waited. It resolves with the acknowledgement. */
  async start(): Promise<Answer> {
    if (this.#state === 'withdrawn') return { undone: 'cancelled' };
    this.#state = 'started';
    try {
      return await this.#endpoint.receive(this.envelope);
    } catch (cause) {
      // The bridge does not throw, but a user's wrapper around the transport may.
      const reason = `the instance's transport has failed: ${messageOf(cause)}`;
      this.#endpoint.report({ code: 'remote', reason, cause }, this.envelope.type);
      return { problem: { code: 'remote', reason } };
    }
  }

  /** The work of a plain dispatch goes on in either case. */
  withdraw(how: 'cancel' | 'abandon'): void {
    if (!isAwaited(this.envelope)) return;
    if (this.#state === 'started') this.#endpoint[how]?.(this.envelope);
    else this.#state = 'withdrawn';
  }

  /** Sends an answer. If the client refuses it, that fails the question too, and no later one is sent. */
  answer(data: Uint8Array, flags: readonly string[]): Problem | undefined {
    if (this.#lostAnswer) return undefined;
    const problem = this.replies.answer(data, flags);
    if (problem) this.#lostAnswer ??= lostAnswer(problem);
    return problem;
  }

  /** Sends the acknowledgement. A listener's failure comes before a lost answer. */
  end(acknowledgement: Answer): Problem | undefined {
    const isLost = this.#lostAnswer && !acknowledgement.problem;
    return this.replies.end(isLost ? { ...acknowledgement, ...this.#lostAnswer } : acknowledgement);
  }
}
