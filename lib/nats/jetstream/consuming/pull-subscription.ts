import type { ConsumerInfo } from '@nats-io/jetstream';
import { millis, type Msg, nanos, type Subscription } from '@nats-io/nats-core';
import { noop } from 'rxjs';
import { inboxFor } from '../../subscriptions.js';
import type { Context } from '../context.js';
import { PullLimit } from './pull-limit.js';
import { StreamMessage } from './stream-message.js';

/** A pull is short while events flow, so that it can be waited out, and long when idle, so that it costs little. */
const BUSY_PULL_MS = 1000;
const IDLE_PULL_MS = 10_000;
/** How long after its expiry a pull counts as lost, as at a change of leader. */
const GRACE_MS = 2000;
const EXPIRED = 408;
const TOO_LARGE = 'Message Size Exceeds MaxBytes';
const COMPLETED = 'Batch Completed';

interface Pull {
  readonly isShort: boolean;
  /** How many messages and bytes may still come. */
  left: number;
  bytesLeft: number;
  hasDelivered: boolean;
  deadline: number;
  isLate: boolean;
}

/** As the server counts it. */
const sizeOf = (message: Msg): number => (message as { size?(): number }).size?.() ?? message.data.length;

/** What a pull subscription calls. */
export interface PullListener {
  message(message: StreamMessage): void;
  /** The pull is over, and another may follow. */
  ended(): void;
  fault(error: unknown): void;
}

/** One lasting inbox for a consumer's messages, with at most one pull open. The client's `fetch` makes one each time. */
export class PullSubscription {
  readonly #context: Context;
  readonly #info: ConsumerInfo;
  readonly #listener: PullListener;
  readonly #subject: string;
  readonly #subscription: Subscription;
  readonly #options: { readonly reply: string };
  readonly #limit: PullLimit;
  #pull: Pull | undefined;
  /** How many messages are thought to wait on the server. */
  #backlog: number;
  /** Whether the next message is too large for a pull with a limit of bytes. */
  #isNextTooLarge = false;
  #isBusy: boolean;
  #onEnd: () => void = noop;

  constructor(context: Context, info: ConsumerInfo, listener: PullListener) {
    const { connection, settings } = context;
    const api = settings.domain ? `$JS.${settings.domain}.API` : '$JS.API';
    const reply = inboxFor(connection);
    this.#context = context;
    this.#info = info;
    this.#listener = listener;
    this.#subject = `${api}.CONSUMER.MSG.NEXT.${info.stream_name}.${info.name}`;
    this.#options = { reply };
    this.#isBusy = info.num_pending > 0;
    this.#backlog = info.num_pending;
    this.#subscription = connection.subscribe(reply, {
      callback: (error, message) => (error ? listener.fault(error) : this.#hear(message)),
    });
    this.#limit = new PullLimit(context, info);
  }

  get isPulling(): boolean {
    return this.#pull !== undefined;
  }

  pull(count: number): void {
    const { connection } = this.#context;
    const { max_expires } = this.#info.config;
    const { batch, maxBytes } = this.#limit.reserve(this.#isNextTooLarge ? 1 : count, this.#backlog);
    const expires = Math.min(this.#isBusy ? BUSY_PULL_MS : IDLE_PULL_MS, max_expires ? millis(max_expires) : Infinity);
    this.#pull = {
      isShort: this.#isBusy,
      left: batch,
      bytesLeft: maxBytes ?? Infinity,
      hasDelivered: false,
      deadline: Date.now() + expires + GRACE_MS,
      isLate: false,
    };
    this.#isBusy = this.#isNextTooLarge = false;
    this.#backlog = 0;
    const limit = maxBytes ? `,"max_bytes":${maxBytes}` : '';
    connection.publish(this.#subject, `{"batch":${batch},"expires":${nanos(expires)}${limit}}`, this.#options);
  }

  /** Is to be called now and then. One late look proves nothing: a listener may have kept the socket from being read. */
  checkDeadline(): void {
    const pull = this.#pull;
    if (!pull || Date.now() <= pull.deadline) return;
    if (pull.isLate) this.#listener.fault(new Error('it does not answer'));
    pull.isLate = true;
  }

  /** Takes what is on its way, and closes. Leaving an open pull can lose a delivery, which then costs an attempt. */
  async drain(when: 'at once' | 'after a short pull'): Promise<void> {
    if (when !== 'at once' && this.#pull?.isShort) await new Promise<void>((resolve) => (this.#onEnd = resolve));
    this.#pull = undefined;
    if (this.#context.status.isUp) await this.#subscription.drain().catch(noop);
    this.close();
  }

  close(): void {
    this.#subscription.unsubscribe();
    this.#limit.close();
    this.#pull = undefined;
    this.#onEnd();
  }

  #hear(message: Msg): void {
    if (message.reply) return this.#take(message, message.reply);
    const { code, description } = message.headers ?? {};
    if (description === TOO_LARGE) {
      this.#isBusy = true;
      this.#isNextTooLarge = this.#pull?.hasDelivered === false;
    }
    if (code === EXPIRED || description === TOO_LARGE) this.#end();
    // The last message of a batch has ended its pull already.
    else if (description !== COMPLETED) this.#listener.fault(new Error(description || 'it does not answer'));
  }

  #take(message: Msg, reply: string): void {
    this.#isBusy = true;
    const delivered = new StreamMessage(message, reply);
    // The server does not say how many wait to be delivered again.
    this.#backlog = delivered.attempt > 1 ? Infinity : delivered.pending;
    this.#listener.message(delivered);
    const pull = this.#pull;
    if (!pull) return;
    if (pull.bytesLeft < Infinity) pull.bytesLeft -= sizeOf(message);
    if (--pull.left === 0 || pull.bytesLeft <= 0) return this.#end();
    pull.hasDelivered = true;
    pull.deadline = Math.max(pull.deadline, Date.now() + BUSY_PULL_MS + GRACE_MS);
    pull.isLate = false;
  }

  #end(): void {
    this.#limit.release();
    this.#pull = undefined;
    this.#onEnd();
    this.#listener.ended();
  }
}
