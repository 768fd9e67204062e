import { Subscription } from 'rxjs';
import type { Delivery } from '../delivery/delivery.js';
import { withInfo } from '../events/listener-info.js';
import type { BusEvent, ListenerStore, PayloadEvent, PriorityOptions } from '../index.js';
import type { Completion } from '../support/completion.js';
import { withAdvice } from '../support/dev.js';
import { isHeardOverLinks } from './audience.js';
import { BridgeError } from './bridge-error.js';
import { divert } from './divert.js';
import { type Arrival, arrivalOf, questionArrivalOf } from './origin.js';
import { envelopeFor } from './outgoing-envelope.js';
import type { Parts } from './parts.js';
import type { Envelope, Problem } from './transport.js';

/** The far side as a listener of the provider. */
export class BridgeListener {
  readonly listener = withInfo((event: PayloadEvent) => this.#hear(event), { name: 'bridge' });
  readonly #parts: Parts;
  /** By the name of their type. */
  readonly #registrations = new Map<string, Subscription>();
  readonly #diversion = new Subscription();
  /** The replay events that it has had. */
  readonly #heard = new WeakSet<object>();
  /** The delivery whose event is being packed. */
  #sending: Delivery | undefined;
  #ending: { readonly problem: Problem; readonly isDeath: boolean } | undefined;

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  /** Through the store and not `on`, which would replay: whether to do that is the transport's choice. */
  register(echoes: boolean): void {
    const { engine, settings, bridgeId } = this.#parts;
    const { sends, receives, priority } = settings;
    const store = engine.source as ListenerStore<PriorityOptions>;
    for (const [name, type] of sends) this.#registrations.set(name, store.add(type, this.listener, { priority }));
    if (!echoes) return;
    const comesBack = (event: BusEvent): boolean => {
      const { listenerClass: type } = event;
      return (
        sends.get(type.name) === type && receives.get(type.name) === type && arrivalOf(event)?.bridgeId !== bridgeId
      );
    };
    this.#diversion.add(divert(engine, (event) => (comesBack(event) ? [this.listener] : undefined)));
  }

  unregister(): void {
    this.#diversion.unsubscribe();
    for (const registration of this.#registrations.values()) registration.unsubscribe();
  }

  /** After a death it stays, and fails each event, where no other bridge could bring that to a far listener. */
  close(problem: Problem, isDeath: boolean): void {
    this.#ending = { problem, isDeath };
    if (!isDeath) return this.unregister();
    for (const [name, registration] of this.#registrations)
      if (this.#parts.identity.sends(name)) registration.unsubscribe();
  }

  /** Whether the type of this name has another listener, here or on a linked provider. */
  isHeard(name: string): boolean {
    const { engine, settings } = this.#parts;
    const type = settings.receives.get(name) ?? settings.sends.get(name);
    if (!type) return false;
    const sending = this.#sending?.event.listenerClass === type ? this.#sending : undefined;
    const listeners = sending?.listeners ?? engine.reader['~list'](type);
    return listeners.some((each) => each !== this.listener) || isHeardOverLinks(engine, type);
  }

  /** Sends the last event of each replay type that is wanted. That belongs to no dispatch, so it fails to `errors$`. */
  replay(isWanted: (name: string) => boolean): void {
    const { report } = this.#parts;
    for (const event of this.#lastEvents().filter(({ type }) => isWanted(type))) {
      try {
        this.#send(event, undefined)?.follow(
          ({ outcome, error }) => outcome === 'failed' && report(error as BridgeError),
        );
      } catch (error) {
        report(error as BridgeError);
      }
    }
  }

  #hear(event: PayloadEvent): Completion | undefined {
    return this.#send(event, this.#parts.engine.requireDeliveryOf(event));
  }

  #send(event: PayloadEvent, delivery: Delivery | undefined): Completion | undefined {
    const { bridgeId } = this.#parts;
    if (event.listenerClass.replay) this.#heard.add(event);
    if (arrivalOf(event)?.bridgeId === bridgeId) return undefined;
    const question = questionArrivalOf(delivery);
    if (question) return this.#sendAnswer(event, delivery!, question);
    return this.#accept(event, delivery);
  }

  /** The question fails with an answer that cannot go back to its sender, or into a stream. */
  #sendAnswer(event: PayloadEvent, delivery: Delivery, question: Arrival): Completion | undefined {
    const { bridgeId, outbox } = this.#parts;
    const { envelope, sender, incoming } = question;
    const goesBack = question.bridgeId === bridgeId;
    const mustBeStored = outbox.stores && envelope.attempt !== undefined;
    if (goesBack && sender.hasLeft) return undefined;
    try {
      const outgoing = this.#accept(event, delivery, goesBack ? envelope : undefined);
      // A port's acknowledgement is not awaited: it waits for listeners, which may be waiting for the question.
      if (outgoing && mustBeStored) incoming?.awaitStorage(outgoing);
      return outgoing;
    } catch (error) {
      if (goesBack || mustBeStored) incoming?.loseAnswer(error);
      throw error;
    }
  }

  #accept(event: PayloadEvent, delivery: Delivery | undefined, question?: Envelope): Completion | undefined {
    if (this.#ending) return this.#refuse(event);
    this.#sending = delivery;
    try {
      return this.#parts.outbox.accept(event, delivery, () => envelopeFor(event, delivery, this.#parts), question);
    } finally {
      this.#sending = undefined;
    }
  }

  /** Without a death too, a delivery that began before the bridge closed still has this listener. */
  #refuse({ type }: PayloadEvent): undefined {
    const { problem, isDeath } = this.#ending!;
    if (!isDeath) throw new BridgeError(problem, type);
    if (this.#parts.identity.sends(type)) return void this.#registrations.get(type)!.unsubscribe();
    const reason = withAdvice(
      'the far side is dead.',
      'Make a new bridge, or unsubscribe this one to go on without it.',
    );
    throw new BridgeError({ ...problem, reason }, type);
  }

  /** The last event of each replay type, oldest first. One that is still on its way to this listener does not count. */
  #lastEvents(): PayloadEvent[] {
    const { engine, settings } = this.#parts;
    const delivered = engine.replays.delivered();
    return [...settings.sends.values()]
      .flatMap((type) => {
        const begun = engine.replays.latest(type);
        if (begun && this.#heard.has(begun.event)) return [begun];
        return delivered.filter(({ event }) => event.listenerClass === type);
      })
      .sort((one, other) => one.order - other.order)
      .map(({ event }) => event as PayloadEvent);
  }
}
