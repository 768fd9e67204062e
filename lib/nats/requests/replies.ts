import type { Answer, Problem } from '../../bridge/index.js';
import { printable } from '../../support/text.js';
import { CONTENT_TYPE } from '../format/cloud-event.js';
import { headersOf } from '../format/messages.js';
import type { Channel } from './channel.js';
import { abridge, writeEnd } from './end.js';
import { writeFrame } from './protocol.js';

/** How an instance replies to one question. A method returns the problem if the client refuses its message. */
export interface Replies {
  working(): void;
  answer(data: Uint8Array, flags: readonly string[]): Problem | undefined;
  end(acknowledgement: Answer): Problem | undefined;
}

/** The acknowledgement of a question whose answer the client has refused. */
export const lostAnswer = ({ reason }: Problem): Answer => ({
  problem: {
    code: 'remote',
    reason: `its answer was not sent: ${reason}`,
    cause: { name: 'BridgeError', message: reason, code: 'unsendable' },
  },
});

/** The replies to `overNatsRequests`. Each counts the answers before it, so that the caller notices a lost one. */
export class StreamedReplies implements Replies {
  readonly #channel: Channel;
  readonly #inbox: string;
  readonly #address: string;
  #answers = 0;

  constructor(channel: Channel, inbox: string, address: string) {
    this.#channel = channel;
    this.#inbox = inbox;
    this.#address = address;
  }

  working(): void {
    this.#channel.publish(this.#inbox, '', { reply: this.#address, headers: writeFrame('working', this.#answers) });
  }

  answer(data: Uint8Array, flags: readonly string[]): Problem | undefined {
    const problem = this.#channel.publish(this.#inbox, data, { headers: writeFrame('answer', this.#answers, flags) });
    if (!problem) this.#answers++;
    return problem;
  }

  end(acknowledgement: Answer): Problem | undefined {
    const headers = writeFrame('end', this.#answers);
    const publish = (answer: Answer) => this.#channel.publish(this.#inbox, writeEnd(answer), { headers });
    return publish(acknowledgement) && publish(abridge(acknowledgement));
  }
}

const MAX_ERROR_LENGTH = 1000;
const STATUS = { invalid: 400, remote: 500, unsendable: 500, disconnected: 503, overflow: 503 };

/** A bus that is at its `maxPending` may take the question later. The other limits stop a cycle, which would recur. */
function statusOf({ code, cause }: Problem): number {
  const { name, message } = Object(cause) as Error;
  return name === 'DispatchLimitError' && message.includes('maxPending') ? STATUS.overflow : STATUS[code];
}

/** The one reply to another program's request, by the conventions of NATS services. */
export class SingleReply implements Replies {
  readonly #channel: Channel;
  /** It is empty if the event was only published. */
  readonly #inbox: string;
  #lastAnswer: Uint8Array | undefined;

  constructor(channel: Channel, inbox: string) {
    this.#channel = channel;
    this.#inbox = inbox;
  }

  working(): void {}

  answer(data: Uint8Array): undefined {
    this.#lastAnswer = data;
  }

  end({ problem, undone }: Answer): Problem | undefined {
    if (!this.#inbox) return undefined;
    if (problem) return this.#fail(problem);
    if (undone) return this.#fail({ code: 'disconnected', reason: `its work was ${undone}.` });
    const options = this.#lastAnswer ? { headers: headersOf([['Content-Type', CONTENT_TYPE]]) } : {};
    const refusal = this.#channel.publish(this.#inbox, this.#lastAnswer ?? '', options);
    if (refusal) this.#fail(lostAnswer(refusal).problem!);
    return refusal;
  }

  #fail(problem: Problem): Problem | undefined {
    const publish = ({ reason }: Problem) => {
      const headers = headersOf([
        ['Nats-Service-Error', printable(reason).slice(0, MAX_ERROR_LENGTH)],
        ['Nats-Service-Error-Code', `${statusOf(problem)}`],
      ]);
      return this.#channel.publish(this.#inbox, '', { headers });
    };
    return publish(problem) && publish(abridge({ problem }).problem!);
  }
}
