import type { ConsumerInfo } from '@nats-io/jetstream';
import { createInbox, millis, type Msg, nanos, type Subscription } from '@nats-io/nats-core';
import { noop } from 'rxjs';
import type { Context } from './context.js';
import { StreamMessage } from './stream-message.js';

/** A pull is short while events flow, so that it can be waited out, and long when idle, so that it costs little. */
const BUSY_PULL_MS = 1000;
const IDLE_PULL_MS = 10_000;
/** How long after its expiry a pull counts as lost, as at a change of leader. */
const GRACE_MS = 2000;
const MAX_BATCH = 256;
const EXPIRED = 408;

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
  #pull: { left: number; readonly isShort: boolean; readonly deadline: number } | undefined;
  #isBusy: boolean;
  #onEnd: () => void = noop;

  constructor(context: Context, info: ConsumerInfo, listener: PullListener) {
    const { connection, settings } = context;
    const api = settings.domain ? `$JS.${settings.domain}.API` : '$JS.API';
    const reply = createInbox((connection as { options?: { inboxPrefix?: string } }).options?.inboxPrefix);
    this.#context = context;
    this.#info = info;
    this.#listener = listener;
    this.#subject = `${api}.CONSUMER.MSG.NEXT.${info.stream_name}.${info.name}`;
    this.#options = { reply };
    this.#isBusy = info.num_pending > 0;
    this.#subscription = connection.subscribe(reply, {
      callback: (error, message) => (error ? listener.fault(error) : this.#hear(message)),
    });
  }

  get isPulling(): boolean {
    return this.#pull !== undefined;
  }

  pull(count: number): void {
    const { max_batch, max_expires } = this.#info.config;
    const batch = Math.min(count, max_batch || MAX_BATCH);
    const expires = Math.min(this.#isBusy ? BUSY_PULL_MS : IDLE_PULL_MS, max_expires ? millis(max_expires) : Infinity);
    this.#pull = { left: batch, isShort: this.#isBusy, deadline: Date.now() + expires + GRACE_MS };
    this.#isBusy = false;
    this.#context.connection.publish(this.#subject, `{"batch":${batch},"expires":${nanos(expires)}}`, this.#options);
  }

  /** Is to be called now and then. */
  checkDeadline(): void {
    if (this.#pull && Date.now() > this.#pull.deadline) this.#listener.fault(new Error('it does not answer'));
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
    this.#pull = undefined;
    this.#onEnd();
  }

  #hear(message: Msg): void {
    const { reply } = message;
    if (reply) {
      this.#isBusy = true;
      this.#listener.message(new StreamMessage(message, reply));
      if (this.#pull && --this.#pull.left === 0) this.#end();
    } else if (message.headers?.code === EXPIRED) {
      this.#end();
    } else {
      this.#listener.fault(new Error(message.headers?.description || 'it does not answer'));
    }
  }

  #end(): void {
    this.#pull = undefined;
    this.#onEnd();
    this.#listener.ended();
  }
}
