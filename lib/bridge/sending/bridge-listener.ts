import { Subscription } from 'rxjs';
import { lastDelivered } from '../../core/delivery/replay/replays.js';
import type { Delivery } from '../../core/delivery/delivery.js';
import type { Engine } from '../../core/delivery/engine.js';
import { withInfo } from '../../core/events/listener-info.js';
import type { BusEvent, ListenerStore, PayloadEvent, PriorityOptions } from '../../index.js';
import type { Completion } from '../../support/completion.js';
import { DEV, withAdvice } from '../../support/dev.js';
import { runAll } from '../../support/run-all.js';
import { shared } from '../../support/shared.js';
import { isHeardOverLinks } from '../receiving/audience.js';
import { BridgeError } from '../bridge-error.js';
import { divert, type Echo } from './diversion.js';
import { type Arrival, arrivalOf, questionArrivalOf } from '../receiving/origin.js';
import { bridgeListeners } from '../receiving/passed-on.js';
import { envelopeFor } from './outgoing-envelope.js';
import type { BridgeParts } from '../parts.js';
import type { Connection, Envelope, Problem } from '../transport.js';

const ONE_WAY =
  'No answer comes back to a request over overNats, overJetStream or overChannel, although the far work may run. ' +
  'Ask over overNatsRequests, a port or a pool.';

/** For each provider, the listeners of dead bridges, which fail the events of their types until a new bridge sends those. */
const deadListeners = /* @__PURE__ */ shared('dead listeners', () => new WeakMap<Engine, Set<BridgeListener>>());

/** The far side as a listener of the provider. */
export class BridgeListener implements Echo {
  readonly listener = withInfo((event: PayloadEvent) => this.#hear(event), { name: 'bridge' });
  /** Ends when it takes no type any more. */
  readonly lifetime = new Subscription();
  readonly #parts: BridgeParts;
  /** By the name of each type that it still takes. */
  readonly #registrations = new Map<string, Subscription>();
  /** The replay events that it has had. */
  readonly #heard = new WeakSet<object>();
  /** The delivery whose event is being packed. */
  #sending: Delivery | undefined;
  /** Present once the bridge has ended: why each event fails that still comes to it. */
  #refusal: Problem | undefined;
  #sendsOnlyReactions = false;

  constructor(parts: BridgeParts) {
    this.#parts = parts;
    bridgeListeners.add(this.listener);
  }

  /** Through the store and not `on`, which would replay: whether to do that is the transport's choice. */
  register({ echoes, '~isOneWay': isOneWay }: Connection<unknown>): void {
    if (DEV && isOneWay) withInfo(this.listener, { name: 'bridge', noAnswerAdvice: ONE_WAY });
    const { engine, settings } = this.#parts;
    const { sends, priority } = settings;
    const store = engine.source as ListenerStore<PriorityOptions>;
    for (const [name, type] of sends) this.#registrations.set(name, store.add(type, this.listener, { priority }));
    for (const dead of deadListeners.get(engine) ?? []) dead.unregister((name) => sends.has(name));
    if (echoes === true) this.lifetime.add(divert(engine, this));
  }

  get isDead(): boolean {
    return this.#refusal !== undefined;
  }

  bringsBack(event: BusEvent): boolean {
    const { settings, bridgeId } = this.#parts;
    const { listenerClass: type } = event;
    const goesBothWays = settings.sends.get(type.name) === type && settings.receives.get(type.name) === type;
    return goesBothWays && this.#registrations.has(type.name) && arrivalOf(event)?.bridgeId !== bridgeId;
  }

  /** Stops taking the selected types, by default all. */
  unregister(isSelected: (name: string) => boolean = () => true): void {
    const removed = [...this.#registrations].filter(([name]) => isSelected(name));
    for (const [name] of removed) this.#registrations.delete(name);
    if (this.#registrations.size === 0) this.lifetime.unsubscribe();
    runAll(removed.map((entry) => () => entry[1].unsubscribe()));
  }

  /** From now on it sends only what the listeners and responders of a far side's own event dispatch. */
  sendOnlyReactions(): void {
    this.#sendsOnlyReactions = true;
  }

  /** A delivery that began before the bridge closed still has this listener, and fails with `problem`. */
  close(problem: Problem): void {
    if (this.#refusal) return;
    this.#refusal = problem;
    this.unregister();
  }

  /** Stays past the end of its bridge for each type that `isReplaced` does not select, so that no event looks sent. */
  failFromNowOn(problem: Problem, isReplaced: (name: string) => boolean): void {
    const { engine } = this.#parts;
    const dead = deadListeners.get(engine) ?? new Set();
    const advice = 'Make a new bridge, or unsubscribe this one to go on without it.';
    this.#refusal = { ...problem, reason: withAdvice(problem.reason, advice) };
    deadListeners.set(engine, dead.add(this));
    this.lifetime.add(() => dead.delete(this));
    engine.lifetime.add(this.lifetime);
    this.unregister(isReplaced);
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
    const delivery = this.#parts.engine.findDeliveryOf(event);
    return this.#sendsOnlyReactions && !this.#isReaction(delivery) ? undefined : this.#send(event, delivery);
  }

  /** A reaction to an answer does not count, or a chain of jobs would never end. */
  #isReaction(delivery: Delivery | undefined): boolean {
    const arrival = arrivalOf(delivery?.cause);
    return arrival?.bridgeId === this.#parts.bridgeId && arrival.envelope.replyTo === undefined;
  }

  #send(event: PayloadEvent, delivery: Delivery | undefined): Completion | undefined {
    const { bridgeId, outbox } = this.#parts;
    if (event.listenerClass.replay) this.#heard.add(event);
    const arrival = arrivalOf(event);
    if (arrival?.bridgeId === bridgeId) return undefined;
    const question = questionArrivalOf(delivery);
    if (outbox.declines(event.type, arrival, question)) return undefined;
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
    if (this.#refusal) throw new BridgeError(this.#refusal, event.type);
    this.#sending = delivery;
    try {
      return this.#parts.outbox.accept(event, delivery, () => envelopeFor(event, delivery, this.#parts), question);
    } finally {
      this.#sending = undefined;
    }
  }

  /** The last event of each replay type, oldest first. One that is still on its way to this listener does not count. */
  #lastEvents(): PayloadEvent[] {
    const { engine, settings } = this.#parts;
    const delivered = lastDelivered(engine.replays);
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
