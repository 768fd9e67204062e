import { replyKeyOf } from '../wire/envelope.js';
import type { Outgoing } from './outgoing.js';
import { Question } from './question.js';
import type { Envelope } from '../transport.js';

/** How many keys make a generation. A question has up to two. */
const MAX_FOREIGN_KEYS = 20_000;

/** Finds the question that a far responder's answer belongs to. */
export class Questions {
  readonly #providerId: string;
  readonly #byKey = new Map<string, Question>();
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
    const question = (outgoing.question = new Question(outgoing, delivery, envelope));
    this.#byKey.set(question.replyKey, question);
    if (question.correlationId) this.#byKey.set(question.correlationId, question);
  }

  /** The event that an envelope is a responder's answer to. An earlier release sends no correlation id. */
  find({ replyTo, replyCorrelationId }: Envelope): Question | undefined {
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
  delete(question: Question): void {
    const { gate, replyKey, correlationId } = question;
    if (gate && !gate.result) return gate.follow(() => this.delete(question));
    if (this.#byKey.get(replyKey) === question) this.#byKey.delete(replyKey);
    if (correlationId !== undefined && this.#byKey.get(correlationId) === question) this.#byKey.delete(correlationId);
  }

  #rememberForeign(envelope: Envelope): void {
    if (this.#foreign.size >= MAX_FOREIGN_KEYS) [this.#olderForeign, this.#foreign] = [this.#foreign, new Set()];
    this.#foreign.add(replyKeyOf(envelope));
    if (envelope.correlationId) this.#foreign.add(envelope.correlationId);
  }
}
