import { noop } from 'rxjs';
import { replyKeyOf } from './envelope.js';
import type { Outgoing } from './outgoing.js';
import type { Envelope } from './transport.js';

/** The events from here that far responders may answer. */
export class Questions {
  readonly #byKey = new Map<string, Outgoing>();

  add(outgoing: Outgoing, envelope: Envelope): void {
    const { delivery } = outgoing;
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

  /** A background responder answers after the acknowledgement, so a question stays while that could overtake it. */
  delete(outgoing: Outgoing): void {
    const { gate, replyKey, correlationId } = outgoing;
    if (gate && !gate.result) return gate.follow(() => this.delete(outgoing));
    if (replyKey !== undefined && this.#byKey.get(replyKey) === outgoing) this.#byKey.delete(replyKey);
    if (correlationId !== undefined && this.#byKey.get(correlationId) === outgoing) this.#byKey.delete(correlationId);
  }
}
