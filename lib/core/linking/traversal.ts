import { within } from '../delivery/calling/context.js';
import { callerAcross, type WaitingCaller } from '../delivery/caller.js';
import type { Delivery } from '../delivery/delivery.js';
import type { Engine } from '../delivery/engine.js';
import { isAbortion } from '../events/abortion-exception.js';
import { LINK } from '../events/listener-info.js';
import { report } from '../delivery/failures/report.js';
import { Completion, type Result } from '../../support/completion.js';
import type { Route } from './route.js';

/** A link that an event is to cross, after `from` has delivered it. */
interface Hop {
  readonly route: Route;
  readonly from: Delivery;
}

/**
 * The way of one dispatch through a tree of providers, depth first. It is a loop and not a recursion, so the depth
 * of the tree costs no stack. A dispatch that is awaited in turn visits one provider at a time.
 */
export class Traversal {
  /**
   * Ends when no provider is left that an answer could reach before the event does. A scheduled provider takes the
   * event further in a run of its own, which has a new one.
   */
  visited = new Completion();
  readonly #origin: Delivery;
  /** The providers that have had this dispatch, or are about to. */
  readonly #reached: Set<Engine>;
  readonly #isInTurn: boolean;
  /** The last is the next. */
  #hops: Hop[] = [];
  /** For a replay type, the hop by which each delivery came. */
  #arrivals: Map<Delivery, Hop> | undefined;
  /** If the origin has a `completion`: the deliveries whose own has not ended, and the end of them all. */
  readonly #open = new Set<Delivery>();
  readonly #end: Completion | undefined;
  #visiting: Delivery | undefined;
  #isRunning = false;

  constructor(origin: Delivery) {
    const { engine, caller } = origin;
    this.#origin = origin;
    this.#isInTurn = caller.kind === 'in turn';
    this.#reached = new Set([engine]);
    this.#end = caller.completion && new Completion();
    if (this.#isInTurn) engine.activity.count('other', 1);
    caller.completion?.follow(({ outcome }) => {
      if (outcome === 'cancelled') this.#giveUp();
      if (this.#isInTurn) engine.activity.count('other', -1);
    });
  }

  /** Whether a newer replay event has crossed the other way while this one waited. It then reaches nobody here. */
  isOutdated(delivery: Delivery): boolean {
    const hop = this.#arrivals?.get(delivery);
    return hop?.route.isOvertaken(delivery.event.listenerClass, hop.from.replayEntry!.order) === true;
  }

  hasReached(engine: Engine): boolean {
    return this.#reached.has(engine);
  }

  /** Plans where the event goes after `delivery`. */
  plan(delivery: Delivery): this {
    const { event, engine, divertedTo: detour } = delivery;
    const routes = event.handled ? [] : (engine.links?.routes.get(event.listenerClass) ?? []);
    // Its listeners have not had the event. If the bridge closes before that gets there, it comes back over the link.
    if (detour) this.#reached.delete(engine);
    for (const route of routes.reverse()) {
      if (this.#reached.has(route.to) || (detour && route.to !== detour)) continue;
      this.#reached.add(route.to);
      this.#hops.push({ route, from: delivery });
      if (delivery.tracker) delivery.tracker.linked++;
    }
    this.#origin.shareWaitOf(delivery);
    if (delivery === this.#visiting) this.#visiting = undefined;
    if (this.visited.result) this.visited = new Completion();
    this.#forgetIfParentHas(delivery);
    return this;
  }

  /** Takes the event further. For the delivery that the dispatch began with, it returns the end of all the others. */
  run(from: Delivery): Completion | undefined {
    if (!this.#isRunning) this.#visitAll(from);
    return from === this.#origin ? this.#end : undefined;
  }

  /** What goes wrong for a dispatch that nobody awaits is the business of `sender`. */
  #visitAll(sender: Delivery): void {
    this.#isRunning = true;
    try {
      while (!this.#visiting && this.#hops.length > 0) this.#visit(this.#hops.pop()!, sender);
    } catch (abortion) {
      this.#hops = [];
      sender.abort(abortion);
    }
    this.#isRunning = false;
    if (this.#visiting) return;
    this.visited.settle();
    this.#endIfDone();
  }

  #visit(hop: Hop, sender: Delivery): void {
    const { event, target, cause } = this.#origin;
    const { route, from } = hop;
    const engine = route.to;
    if (engine.closed || event.handled || (from.replayEntry && !route.admitReplay(from.replayEntry))) return;
    const caller = callerAcross(this.#origin.caller, this);
    const node = this.#origin.requireNode().twin(event).enter(engine.maxCascadeSize);
    const delivery = engine.createCausedDelivery(event, target, caller, cause, node);
    delivery.shareWaitOf(this.#origin);
    if (from.replayEntry) (this.#arrivals ??= new Map()).set(delivery, hop);
    if (caller.kind !== 'plain') return this.#submitAwaited(delivery, caller, sender);
    try {
      within(engine.hooks.aroundDispatch, () => engine.submit(delivery));
    } catch (error) {
      if (isAbortion(error)) throw error;
      report(sender, LINK, error);
    }
  }

  #submitAwaited(delivery: Delivery, caller: WaitingCaller, sender: Delivery): void {
    this.#open.add(delivery);
    if (this.#isInTurn) this.#visiting = delivery;
    caller.completion.follow((result) => this.#left(delivery, result));
    delivery.engine.submitAwaited(delivery, caller);
    if (!this.#isInTurn && delivery.outcome === 'refused') report(sender, LINK, caller.completion.result!.error);
  }

  #left(delivery: Delivery, { outcome, error }: Result): void {
    const inTurn = this.#isInTurn;
    this.#open.delete(delivery);
    if (outcome === 'failed' && (inTurn || delivery.outcome !== 'refused')) {
      if (inTurn || this.#isRunning) this.#hops = [];
      // A settled dispatch reads the abortion from its tracker, and goes on waiting for the other providers.
      if (inTurn || !delivery.caller.tracker) this.#origin.abort(error);
    }
    if (delivery !== this.#visiting) return this.#endIfDone();
    this.#visiting = undefined;
    this.run(delivery);
  }

  /** The caller has cancelled the dispatch. If its provider has only closed, the others finish what they have. */
  #giveUp(): void {
    const origin = this.#origin;
    const { closed } = origin.engine;
    this.#hops = this.#hops.filter(({ from }) => closed && from !== origin);
    if (!closed) for (const delivery of this.#open) delivery.cancel();
  }

  #endIfDone(): void {
    if (this.#open.size === 0 && !this.#isRunning) this.#end?.settle();
  }

  /** `forgetReplay` may have come while the event was on its way to a child. */
  #forgetIfParentHas(delivery: Delivery): void {
    const { event, engine } = delivery;
    const route = this.#arrivals?.get(delivery)?.route;
    const type = event.listenerClass;
    if (route?.direction !== 'inherit' || route.from.closed || route.from.replays.latest(type)) return;
    if (engine.replays.latest(type)?.event === event) engine.replays.forget(type);
  }
}
