import { type Msg, NoRespondersError } from '@nats-io/nats-core';
import type { Answer, Envelope, Problem } from '../../bridge/index.js';
import { decode } from '../format/cloud-event.js';
import { open, type OutgoingMessage, unreadable } from '../format/messages.js';
import type { Channel } from './channel.js';
import { readEnd } from './end.js';
import {
  allInstancesOf,
  anyInstanceOf,
  flagsOf,
  type Frame,
  HEARTBEAT_MS,
  isAwaited,
  readFlags,
  writeFrame,
} from './protocol.js';

/** How often a caller looks at its open calls. */
export const TICK_MS = HEARTBEAT_MS / 2;
/** After this much silence it asks whether the instance is still there. */
const PATIENCE_MS = 2 * HEARTBEAT_MS;

const MAY_HAVE_RUN = 'Its listeners may or may not have run.';
const UNWANTED = 'it came as an answer, and is ignored. To get it, add it to the types in receive.';

/** The problem of a call whose outcome is not known. */
export const interrupted = (what: string): Problem => ({ code: 'disconnected', reason: `${what}. ${MAY_HAVE_RUN}` });

/** One question, as its caller sees it: from its dispatch until its acknowledgement. */
export class OutgoingCall {
  /** Where its replies come. */
  readonly inbox: string;
  readonly subject: string;
  readonly #channel: Channel;
  readonly #envelope: Envelope;
  readonly #data: Uint8Array;
  /** Present while it is open. */
  #onEnd: ((answer: Answer) => void) | undefined;
  /** Where its instance hears of it, once that has said so. */
  #address: string | undefined;
  #withdrawal: 'cancel' | 'abandon' | undefined;
  /** Whether it has sent `waiting`, after which a 503 no longer proves that nothing has run. */
  #hasAskedAfter = false;
  #answers = 0;
  /** It is counted in ticks, so time in which this thread is blocked adds next to nothing. */
  #silence = 0;

  constructor(channel: Channel, inbox: string, envelope: Envelope, { subject, data }: OutgoingMessage) {
    this.#channel = channel;
    this.inbox = inbox;
    this.subject = subject;
    this.#envelope = envelope;
    this.#data = data;
  }

  /** Whether an instance has said that it has the question. */
  get isTaken(): boolean {
    return this.#address !== undefined;
  }

  /** Publishes the question. `onEnd` is called once. */
  ask(onEnd: (answer: Answer) => void): void {
    this.#onEnd = onEnd;
    const headers = writeFrame('ask', 0, flagsOf(this.#envelope));
    const problem = this.#channel.publish(this.subject, this.#data, { reply: this.inbox, headers });
    if (problem) this.fail(problem);
  }

  hear(frame: Frame, message: Msg): void {
    const { kind, count } = frame;
    this.#silence = 0;
    if (kind === 'no responders') return this.#hearNoResponders();
    if (kind === 'gone') return this.fail(interrupted('its instance no longer has it, and its outcome was lost'));
    if (kind !== 'working' && kind !== 'answer' && kind !== 'end') return;
    if (kind === 'working') this.#address = message.reply;
    if (count !== this.#answers) return this.giveUp(interrupted('an answer was lost on the way'));
    try {
      if (kind === 'working') this.#sendWithdrawal();
      else if (kind === 'answer') this.#hearAnswer(frame, message);
      else this.#end(message.data.length === 0 ? {} : readEnd(message.string()));
    } catch (error) {
      this.giveUp(unreadable(error));
    }
  }

  /** Tells the instance at once, and again at each sign that it is still working. */
  withdraw(how: 'cancel' | 'abandon'): void {
    if (this.#withdrawal !== 'cancel') this.#withdrawal = how;
    this.#sendWithdrawal();
  }

  tick(maxSilence: number): void {
    this.#silence += TICK_MS;
    if (this.#silence > maxSilence) {
      this.giveUp(interrupted(`no instance has given a sign of life for maxSilence (${maxSilence} ms)`));
    } else if (this.#silence >= PATIENCE_MS && this.#silence % HEARTBEAT_MS === 0) {
      this.#hasAskedAfter = true;
      const address = this.#address ?? anyInstanceOf(this.#channel.prefix);
      this.#channel.publish(address, '', { reply: this.inbox, headers: writeFrame('waiting') });
    }
  }

  /** Fails it, and cancels the far work that was awaited. */
  giveUp(problem: Problem): void {
    if (isAwaited(this.#envelope)) this.withdraw('cancel');
    this.fail(problem);
  }

  fail(problem: Problem): void {
    this.#end({ problem });
  }

  #end(answer: Answer): void {
    const onEnd = this.#onEnd;
    this.#onEnd = undefined;
    onEnd?.(answer);
  }

  #sendWithdrawal(): void {
    if (!this.#onEnd || !this.#withdrawal) return;
    const options = { headers: writeFrame(this.#withdrawal) };
    if (this.#address) this.#channel.publish(this.#address, '', options);
    else this.#channel.publish(allInstancesOf(this.#channel.prefix), this.inbox, options);
  }

  /** The server had nobody to give the question to, or later the message `waiting`. */
  #hearNoResponders(): void {
    if (this.#hasAskedAfter) return this.fail(interrupted('its instance has died or lost its connection'));
    const reason = `no instance serves ${this.subject}, so nothing has run. Start one with overNatsReplies.`;
    this.fail({ code: 'disconnected', reason, cause: new NoRespondersError(this.subject) });
  }

  #hearAnswer({ flags }: Frame, message: Msg): void {
    const { endpoint, codec } = this.#channel;
    const { type, id, correlationId } = this.#envelope;
    const answer = decode(open(message), undefined, codec);
    this.#answers++;
    if (!endpoint.receives.includes(answer.type)) {
      return this.#channel.reportOnce(`unwanted ${answer.type}`, { code: 'invalid', reason: UNWANTED }, answer.type);
    }
    const reference = { replyTo: `${type} ${id}`, replyCorrelationId: correlationId, '~isDirect': true };
    void endpoint.receive(Object.assign(answer, readFlags(flags), reference));
  }
}
