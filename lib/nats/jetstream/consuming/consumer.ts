import type { ConsumerConfig, ConsumerInfo } from '@nats-io/jetstream';
import { millis } from '@nats-io/nats-core';
import { noop, Observable, type Subscriber } from 'rxjs';
import type { Acknowledger } from './acknowledger.js';
import { Claims } from './claims.js';
import { type ConsumerNames, ConsumerProvisioner, findMisfit } from '../provisioning/consumer-provisioner.js';
import type { StreamProvisioner } from '../provisioning/stream-provisioner.js';
import type { Context } from '../context.js';
import { DeliveryLimit } from './delivery-limit.js';
import { Demand } from './demand.js';
import { LetterWriter } from './letter-writer.js';
import { MessageHandler } from './message-handler.js';
import type { Publisher } from '../publisher.js';
import { PullSubscription } from './pull-subscription.js';
import type { StreamMessage } from './stream-message.js';

const MAX_TICK_MS = 1000;
/** How long acknowledgements may wait for those of the events that are ready. */
const MAX_ACK_DELAY_MS = 1;
/** How often the settings of a consumer without events are read again. With events, that is at every tick. */
const IDLE_REFRESH_MS = 60_000;

/** Decides when to ask for events of one type, and for how many. */
export class Consumer {
  readonly provisioner: ConsumerProvisioner;
  readonly #context: Context;
  readonly #demand: Demand;
  readonly #letters: LetterWriter;
  readonly #limit: DeliveryLimit;
  readonly #claims: Claims;
  readonly #stopWatching: (() => void) | undefined;
  #run: { readonly subscriber: Subscriber<never>; readonly info: ConsumerInfo } | undefined;
  #refreshedAt = 0;
  /** Absent between runs, and while it takes no events. */
  #subscription: PullSubscription | undefined;
  #draining: Promise<unknown> | undefined;
  #ticking: ReturnType<typeof setInterval> | undefined;
  #lateFlush: ReturnType<typeof setTimeout> | undefined;
  /** Until then, an instance that has crashed may have left an event behind that would crash this one. */
  #cautiousUntil = 0;
  #isFlushDue = false;
  #isStopped = false;

  constructor(context: Context, names: ConsumerNames, stream: StreamProvisioner, letters: Publisher) {
    this.#context = context;
    this.provisioner = new ConsumerProvisioner(context, stream, names, (config) => this.#follow(config));
    this.#demand = new Demand(context.endpoint, names.type);
    this.#letters = new LetterWriter(context, letters, names.type);
    this.#limit = new DeliveryLimit(context, names, this.#letters, (sequence) => this.#claims.has(sequence));
    const handler = new MessageHandler(context, this.provisioner, this.#letters, this.#limit, this.#demand);
    this.#claims = new Claims(context, this.provisioner, handler, () => this.#goOn());
    this.#stopWatching = context.endpoint.watch?.(names.type, () => {
      // At once, since a listener may be gone again by the next look.
      this.#demand.refresh();
      this.#goOn();
    });
  }

  /** Reads while it is subscribed to, and errors at a fault. Claims outlast a run. */
  run(info: ConsumerInfo): Observable<never> {
    const { ack_wait } = info.config;
    return new Observable((subscriber) => {
      if (subscriber.closed) return;
      this.#run = { subscriber, info };
      this.#follow(info.config);
      if (info.num_ack_pending > this.#claims.size) this.#beCautious();
      clearInterval(this.#ticking);
      this.#ticking = setInterval(() => this.#tick(), Math.min(millis(ack_wait!) / 3, MAX_TICK_MS));
      this.#flush();
      return () => {
        this.#run = undefined;
        this.#subscription?.close();
        this.#subscription = undefined;
      };
    });
  }

  get acknowledger(): Acknowledger {
    return this.#claims.acknowledger;
  }

  /** Asks for no more, gives back what has not started, and resolves when the rest is handled. */
  async stop(): Promise<void> {
    this.#isStopped = true;
    // First, or the open pull would get back what is given back.
    await this.#subscription?.drain('after a short pull');
    await this.#draining;
    this.#claims.handBack();
    await this.#claims.open.zero;
  }

  /** Gives back what has not started, and lets its other claims run out. */
  close(): void {
    this.#isStopped = true;
    this.#stopWatching?.();
    this.#limit.close();
    this.#letters.close();
    clearInterval(this.#ticking);
    this.#claims.handBack();
    this.#flush();
  }

  /** Takes in the settings, which an operator may change at any time. */
  #follow(config: ConsumerConfig): void {
    const misfit = findMisfit(config, this.provisioner.names);
    this.#refreshedAt = Date.now();
    if (misfit) this.#run?.subscriber.error(misfit);
    else this.#limit.update(config);
  }

  /** Without prefetching, such an event takes no others with it. Its claim has run out within two waits. */
  #beCautious(): void {
    this.#cautiousUntil = Date.now() + 2 * millis(this.#run!.info.config.ack_wait!);
  }

  #claim(message: StreamMessage): void {
    if (message.attempt > 1 && this.#run && Date.now() < this.#cautiousUntil) this.#beCautious();
    const isNext = this.#claims.ready === 0;
    this.#claims.add(message);
    if (isNext) this.#startOrHandBack(true);
  }

  /** Once stopped, it starts only an event that it has asked for and has room for. */
  #startOrHandBack(mayStart = !this.#isStopped): void {
    if (!this.#demand.refresh().isWanted) this.#claims.handBack();
    else if (mayStart) this.#claims.start();
  }

  /** Events that end together share a microtask, and so one write with one pull in it. */
  #goOn(): void {
    if (this.#isFlushDue) return;
    this.#isFlushDue = true;
    void Promise.resolve().then(() => {
      this.#isFlushDue = false;
      const { ready, acknowledger } = this.#claims;
      const wantsMore = ready <= this.#context.settings.prefetch / 2 && !this.#subscription?.isPulling;
      if (ready === 0 || wantsMore || acknowledger.age > MAX_ACK_DELAY_MS) this.#flush();
      else this.#lateFlush ??= setTimeout(() => this.#flush(), MAX_ACK_DELAY_MS);
      this.#startOrHandBack();
    });
  }

  #flush(): void {
    clearTimeout(this.#lateFlush);
    this.#lateFlush = undefined;
    try {
      const isWanted = this.#demand.refresh().isWanted;
      if (!isWanted) this.#pause();
      this.#claims.acknowledger.flush();
      if (isWanted && !this.#isStopped) this.#pull();
    } catch (error) {
      this.#run?.subscriber.error(error);
    }
  }

  #pull(): void {
    if (!this.#run || this.#subscription?.isPulling) return;
    const { subscriber, info } = this.#run;
    const { maxInFlight, prefetch } = this.#context.settings;
    const room = maxInFlight + (Date.now() < this.#cautiousUntil ? 0 : prefetch) - this.#claims.size;
    if (room <= 0) return;
    this.#subscription ??= new PullSubscription(this.#context, info, {
      message: (message) => this.#claim(message),
      ended: () => this.#goOn(),
      fault: (error) => subscriber.error(error),
    });
    this.#subscription.pull(room);
  }

  #pause(): void {
    if (this.#subscription) this.#draining = Promise.all([this.#draining, this.#subscription.drain('at once')]);
    this.#subscription = undefined;
  }

  #tick(): void {
    this.#claims.renew();
    this.#subscription?.checkDeadline();
    const isDue = this.provisioner.position.isStale || Date.now() - this.#refreshedAt > IDLE_REFRESH_MS;
    if (this.#run && isDue) this.provisioner.refresh().catch(noop);
    if (!this.#isStopped) this.#demand.warnIfStalled();
    // Nothing tells of the listeners on a linked provider.
    this.#goOn();
  }
}
