import type { Answer, Endpoint, Envelope, Problem } from '../../bridge/index.js';
import type { Channel } from './channel.js';
import { isAwaited } from './protocol.js';
import { lostAnswer, type Replies } from './replies.js';

/** The envelope of a question that has come to an instance. */
export interface QuestionEnvelope extends Envelope {
  /** That of the subject on which it came. */
  readonly prefix: string;
  readonly call: IncomingCall;
}

/** One question, as its instance sees it: from its arrival until its acknowledgement has left. */
export class IncomingCall {
  /** The subject at which the instance hears of it. */
  readonly address: string;
  readonly envelope: QuestionEnvelope;
  readonly replies: Replies;
  /** Present once its work has ended. */
  acknowledgement: Answer | undefined;
  /** Whether the server has said that nobody listens at its caller's inbox. */
  hasLostCaller = false;
  readonly #endpoint: Endpoint;
  #state: 'waiting' | 'withdrawn' | 'started' = 'waiting';
  #lostAnswer: Answer | undefined;

  constructor({ endpoint, prefix }: Channel, address: string, envelope: Envelope, replies: Replies) {
    this.#endpoint = endpoint;
    this.address = address;
    this.envelope = Object.assign(envelope, { prefix, call: this });
    this.replies = replies;
  }

  /** Dispatches the question, unless it has been withdrawn while it waited. It resolves with the acknowledgement. */
  start(): Promise<Answer> {
    if (this.#state === 'withdrawn') return Promise.resolve({ undone: 'cancelled' });
    this.#state = 'started';
    return this.#endpoint.receive(this.envelope);
  }

  /** The work of a plain dispatch goes on in either case. */
  withdraw(how: 'cancel' | 'abandon'): void {
    if (!isAwaited(this.envelope)) return;
    if (this.#state === 'started') this.#endpoint[how]?.(this.envelope);
    else this.#state = 'withdrawn';
  }

  /** Sends an answer. If the client refuses it, that fails the question too. */
  answer(data: Uint8Array, flags: readonly string[]): Problem | undefined {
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
