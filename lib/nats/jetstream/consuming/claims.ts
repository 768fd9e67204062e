import { Counter } from '../../../support/counter.js';
import { Queue, takeAll } from '../../../support/queue.js';
import { Acknowledger } from './acknowledger.js';
import type { ConsumerProvisioner } from '../provisioning/consumer-provisioner.js';
import type { Context } from '../context.js';
import type { MessageHandler, Disposition } from './message-handler.js';
import type { StreamMessage } from './stream-message.js';

/** An attempt that takes this long is reported. */
const SLOW_MS = 60_000;
/** How many events that were finished at their last delivery are remembered. */
const MAX_FINISHED = 1024;

/** A message that this instance holds. */
interface Claim {
  /** Its latest delivery. */
  message: StreamMessage;
  /** Present while its attempt runs and has not been reported as slow. */
  startedAt?: number | undefined;
}

const keyOf = ({ sequence, timestamp }: StreamMessage): string => `${sequence} ${timestamp}`;

/** The messages of one type that this instance holds, from their delivery to their acknowledgement. */
export class Claims {
  readonly acknowledger: Acknowledger;
  /** Counts the claims. */
  readonly open = new Counter();
  readonly #onRoom: () => void;
  readonly #context: Context;
  readonly #consumer: ConsumerProvisioner;
  readonly #handler: MessageHandler;
  /** By their place in the stream. */
  readonly #all = new Map<number, Claim>();
  readonly #ready = new Queue<Claim>();
  readonly #finished = new Set<string>();
  #running = 0;

  /** @param onRoom - Is called when a claim has ended, or may start after a pause. */
  constructor(context: Context, consumer: ConsumerProvisioner, handler: MessageHandler, onRoom: () => void) {
    this.#onRoom = onRoom;
    this.acknowledger = new Acknowledger(context);
    this.#context = context;
    this.#consumer = consumer;
    this.#handler = handler;
  }

  get size(): number {
    return this.#all.size;
  }

  /** How many wait for their turn. */
  get ready(): number {
    return this.#ready.size;
  }

  has(sequence: number): boolean {
    return this.#all.has(sequence);
  }

  add(message: StreamMessage): void {
    const { position } = this.#consumer;
    const known = this.#all.get(message.sequence);
    position.noteDelivery(message);
    // After an outage the server may deliver what is still being handled, or what it has not heard the end of.
    if (known && known.message.timestamp === message.timestamp) return void (known.message = message);
    const claim = { message };
    this.#all.set(message.sequence, claim);
    if (!known) this.open.add();
    if (message.attempt > 1 && this.#finished.has(keyOf(message))) this.#end(claim, 'done');
    else this.#ready.push(claim);
  }

  /** Starts as many as `maxInFlight` allows. */
  start(): void {
    while (this.#ready.size > 0 && this.#running < this.#context.settings.maxInFlight) {
      if (!this.#context.pacer.mayStart(this.#onRoom)) return;
      const claim = this.#ready.take();
      this.#running++;
      claim.startedAt = Date.now();
      void this.#handler.handle(claim.message).then((disposition) => {
        this.#running--;
        this.#end(claim, disposition);
      });
    }
  }

  /** Gives back those that have not started. */
  handBack(): void {
    for (const claim of takeAll(this.#ready))
      void this.#handler.handBack(claim.message).then((disposition) => this.#end(claim, disposition));
  }

  /** Keeps them all, and reports an attempt that has become slow. */
  renew(): void {
    const { endpoint, settings } = this.#context;
    for (const claim of this.#all.values()) {
      this.acknowledger.inProgress(claim.message);
      if (settings.maxDuration !== undefined || !(Date.now() - claim.startedAt! > SLOW_MS)) continue;
      claim.startedAt = undefined;
      const reason =
        'an attempt has run for a minute, and holds up the events behind it. To end such attempts, give maxDuration.';
      endpoint.report({ code: 'overflow', reason }, this.#consumer.names.type);
    }
    this.acknowledger.flush();
  }

  #end(claim: Claim, disposition: Disposition): void {
    const { message } = claim;
    claim.startedAt = undefined;
    if (disposition !== 'done') {
      this.acknowledger.nak(message, disposition);
    } else {
      this.#consumer.position.noteDone(message.sequence);
      if (this.#handler.isLastDelivery(message)) return this.#confirm(claim);
      this.acknowledger.ack(message);
    }
    this.#release(claim);
  }

  /** If this acknowledgement were lost, the next delivery would make a dead letter of an event that has succeeded. */
  #confirm(claim: Claim): void {
    const [oldest] = this.#finished.add(keyOf(claim.message));
    if (this.#finished.size > MAX_FINISHED) this.#finished.delete(oldest!);
    void this.acknowledger.ackUntilConfirmed(claim.message).then(() => this.#release(claim));
    this.#onRoom();
  }

  #release(claim: Claim): void {
    const { sequence } = claim.message;
    this.#onRoom();
    if (this.#all.get(sequence) !== claim) return;
    this.#all.delete(sequence);
    this.open.remove();
  }
}
