import { Completion, type Result } from '../delivery/completion.js';
import { within } from '../delivery/context.js';
import type { Delivery } from '../delivery/delivery.js';
import type { Propagation, Router } from '../delivery/delivery-options.js';
import type { Engine } from '../delivery/engine.js';
import { report } from '../delivery/failure.js';
import { isAbortion } from '../events/abortion-exception.js';
import type { ListenerClass } from '../events/listener-class.js';
import { LINK } from '../events/listener-info.js';
import type { Route } from './route.js';

/** A link that an event is to cross, after `from` has delivered it. */
interface Hop {
  readonly route: Route;
  readonly from: Delivery;
}

type Routed = { routesFor(listenerClass: ListenerClass): Route[] } | undefined;

/**
 * The way of one dispatch through a tree of providers, depth first. It is a loop and not a recursion, so the depth
 * of the tree costs no stack. A dispatch that is awaited in turn visits one provider at a time.
 */
export class Traversal implements Propagation, Router {
  /** A scheduled provider takes the event further in a run of its own, which has a new one. */
  visited = new Completion();
  readonly #origin: Delivery;
  /** The providers that have had this dispatch, or are about to. */
  readonly #reached: Set<object>;
  /** The last is the next. */
  #hops: Hop[] = [];
  /** For a replay type, the route by which each delivery came. */
  #arrivals: Map<Delivery, Route> | undefined;
  /** If the origin has a `completion`: the deliveries whose own has not ended, and the end of them all. */
  readonly #open = new Set<Delivery>();
  readonly #end: Completion | undefined;
  #visiting: Delivery | undefined;
  #isRunning = false;

  constructor(origin: Delivery) {
    const { completion, inTurn } = origin.options;
    this.#origin = origin;
    this.#reached = new Set([origin.host]);
    this.#end = completion && new Completion();
    completion?.follow(({ outcome }) => outcome === 'cancelled' && this.#giveUp());
    if (!inTurn) return;
    origin.host.activity.count('other', 1);
    completion!.follow(() => origin.host.activity.count('other', -1));
  }

  route(delivery: Delivery): this {
    const { event, host } = delivery;
    const routes = event.handled ? [] : ((host.links as Routed)?.routesFor(event.listenerClass) ?? []);
    for (const route of routes.reverse()) {
      if (this.#reached.has(route.to)) continue;
      this.#reached.add(route.to);
      this.#hops.push({ route, from: delivery });
    }
    if (delivery === this.#visiting) this.#visiting = undefined;
    if (this.visited.result) this.visited = new Completion();
    this.#forgetIfParentHas(delivery);
    return this;
  }

  run(from: Delivery): Completion | undefined {
    if (!this.#isRunning) this.#visitAll(from);
    return from === this.#origin ? this.#end : undefined;
  }

  /** What goes wrong for a dispatch that nobody awaits is the business of `caller`. */
  #visitAll(caller: Delivery): void {
    this.#isRunning = true;
    try {
      while (!this.#visiting && this.#hops.length > 0) this.#visit(this.#hops.pop()!, caller);
    } catch (abortion) {
      this.#hops = [];
      caller.abort(abortion);
    }
    this.#isRunning = false;
    if (this.#visiting) return;
    this.visited.settle();
    this.#endIfDone();
  }

  #visit({ route, from }: Hop, caller: Delivery): void {
    const { event } = from;
    const engine = route.to;
    if (engine.closed || event.handled || (from.claim && !route.admitReplay(event, from.claim.order))) return;
    const delivery = this.#createDelivery(engine);
    if (from.claim) (this.#arrivals ??= new Map()).set(delivery, route);
    if (this.#end) return this.#submitAwaited(engine, delivery, caller);
    try {
      within(engine.hooks.aroundDispatch, () => engine.submit(delivery));
    } catch (error) {
      if (isAbortion(error)) throw error;
      report(caller, LINK, error);
    }
  }

  #createDelivery(engine: Engine): Delivery {
    const origin = this.#origin;
    const { event, target, cause } = origin;
    const options = {
      ...origin.options,
      completion: this.#end && new Completion(),
      arrivedBy: this,
      answerOf: undefined,
    };
    const node = origin.requireNode().twin(event).enter(engine.maxCascadeSize);
    return engine.createDelivery(event, target, cause, node, options);
  }

  #submitAwaited(engine: Engine, delivery: Delivery, caller: Delivery): void {
    const { completion, inTurn } = delivery.options;
    this.#open.add(delivery);
    if (inTurn) this.#visiting = delivery;
    completion!.follow((result) => this.#left(delivery, result));
    engine.submitAwaited(delivery);
    if (!inTurn && delivery.outcome === 'refused') report(caller, LINK, completion!.result!.error);
  }

  #left(delivery: Delivery, { outcome, error }: Result): void {
    const { inTurn, tracker } = delivery.options;
    this.#open.delete(delivery);
    if (outcome === 'failed' && (inTurn || delivery.outcome !== 'refused')) {
      if (inTurn || this.#isRunning) this.#hops = [];
      // A settled dispatch reads the abortion from its tracker, and goes on waiting for the other providers.
      if (inTurn || !tracker) this.#origin.abort(error);
    }
    if (delivery !== this.#visiting) return this.#endIfDone();
    this.#visiting = undefined;
    this.run(delivery);
  }

  /** The caller has withdrawn the dispatch. If its provider has only closed, the others finish what they have. */
  #giveUp(): void {
    const origin = this.#origin;
    const { closed } = origin.host;
    this.#hops = this.#hops.filter(({ from }) => closed && from !== origin);
    if (!closed) for (const delivery of this.#open) delivery.cancel();
  }

  #endIfDone(): void {
    if (this.#open.size === 0 && !this.#isRunning) this.#end?.settle();
  }

  /** `forgetReplay` may have come while the event was on its way to a child. */
  #forgetIfParentHas(delivery: Delivery): void {
    const { event, host } = delivery;
    const route = this.#arrivals?.get(delivery);
    const type = event.listenerClass;
    if (route?.direction !== 'inherit' || route.from.closed || route.from.replays.latest(type)) return;
    if (host.replays.latest(type)?.event === event) host.replays.forget(type);
  }
}
