import { noop } from 'rxjs';
import { replyKeyOf } from '../wire/envelope.js';
import type { Outgoing } from './outgoing.js';
import type { Envelope } from '../transport.js';

/** How many keys make a generation. A question has up to two. */
const MAX_FOREIGN_KEYS = 20_000;

/** The events from here that far responders may answer. */
export class Questions {
  readonly #providerId: string;
  readonly #byKey = new Map<string, Outgoing>();
  /** The keys of questions that were passed on or named by `idOf`, in two generations. */
  #foreign = new Set<string>();
  #olderForeign = new Set<string>();

  /** @param providerId - Starts every id that is made here. */
  constructor(providerId: string) {
    this.#providerId = providerId;
  }

  add(outgoing: Outgoing, envelope: Envelope): void {
    const { delivery } = outgoing;
    if (envelope.via.length > 1 || envelope.hasGlobalId) this.#rememberForeign(envelope);
    if (!delivery) return;
    // A plain dispatch on a synchronous provider without links is over before an answer can come.
    const mayLast = delivery.caller.kind !== 'plain' || !delivery.engine.nests || delivery.engine.links !== undefined;
    if (mayLast && delivery.phase === 'notifying') outgoing.gate = delivery.addResponder(noop);
    this.#byKey.set((outgoing.replyKey = replyKeyOf(envelope)), outgoing);
    if (envelope.correlationId) this.#byKey.set((outgoing.correlationId = envelope.correlationId), outgoing);
  }

  /** The event that an envelope is a responder's answer to. An earlier release sends no correlation id. */
  find({ replyTo, replyCorrelationId }: Envelope): Outgoing | undefined {
    return replyTo === undefined ? undefined : this.#byKey.get(replyCorrelationId ?? replyTo);
  }

  /** Whether an envelope answers an event from here, even one that is acknowledged, as each on a channel is at once. */
  isAnswer({ replyTo, replyCorrelationId }: Partial<Envelope>): boolean {
    const key = replyTo && (replyCorrelationId ?? replyTo);
    if (typeof key !== 'string') return false;
    return (
      key.includes(this.#providerId) || [this.#byKey, this.#foreign, this.#olderForeign].some((keys) => keys.has(key))
    );
  }

  /** A background responder answers after the acknowledgement, so a question stays while that could overtake it. */
  delete(outgoing: Outgoing): void {
    const { gate, replyKey, correlationId } = outgoing;
    if (gate && !gate.result) return gate.follow(() => this.delete(outgoing));
    if (replyKey !== undefined && this.#byKey.get(replyKey) === outgoing) this.#byKey.delete(replyKey);
    if (correlationId !== undefined && this.#byKey.get(correlationId) === outgoing) this.#byKey.delete(correlationId);
  }

  #rememberForeign(envelope: Envelope): void {
    if (this.#foreign.size >= MAX_FOREIGN_KEYS) [this.#olderForeign, this.#foreign] = [this.#foreign, new Set()];
    this.#foreign.add(replyKeyOf(envelope));
    if (envelope.correlationId) this.#foreign.add(envelope.correlationId);
  }
}
