import type { Delivery } from '../delivery/delivery.js';
import type { Engine } from '../delivery/engine.js';
import { report } from '../delivery/failure.js';
import { within } from '../delivery/plugins.js';
import { Wait } from '../delivery/waiting.js';
import { follow, Work } from '../delivery/work.js';
import { isAbortion } from '../events/abortion-exception.js';
import { standIn } from '../events/stand-in.js';
import type { Member } from './member.js';

/** Is blamed when a linked provider refuses an event. */
const LINK = /* @__PURE__ */ standIn(() => {}, { name: 'link' });

/** The journey that made each delivery which came over a link. */
const journeys = /* @__PURE__ */ new WeakMap<Delivery, Journey>();

/**
 * The way of one dispatch through a tree of providers, depth first. It is a loop and not a recursion, so the depth
 * of the tree costs no stack. An awaited dispatch visits one provider at a time.
 */
class Journey {
  /** Ends when there is nowhere left to go. Ending it early cancels the rest. */
  readonly work = new Work();
  readonly #start: Delivery;
  /** The last is the next. */
  readonly #hops: Engine[] = [];
  #travelling = false;
  #visiting: Delivery | undefined;

  /** @param reached - The providers that have had this dispatch, or are about to. */
  constructor(
    start: Delivery,
    readonly reached: Set<Engine>,
  ) {
    this.#start = start;
    follow(this.work, () => {
      this.#hops.length = 0;
      this.#visiting?.cancel();
    });
  }

  /** Whether it will take more hops. One that nobody awaits is over once a scheduled provider has the event. */
  get isUnderWay(): boolean {
    return this.#travelling || this.#visiting !== undefined;
  }

  plan(hops: Engine[]): void {
    for (const hop of hops.reverse()) {
      this.reached.add(hop);
      this.#hops.push(hop);
    }
  }

  travel(): void {
    if (this.#travelling) return;
    this.#travelling = true;
    try {
      while (!this.#visiting && this.#hops.length > 0 && !this.#start.event.handled) this.#visit(this.#hops.pop()!);
    } catch (abortion) {
      this.work.settle({ error: abortion });
    }
    this.#travelling = false;
    if (!this.#visiting) this.work.settle();
  }

  #visit(engine: Engine): void {
    if (engine.closed) return;
    const { event, target, cause, lineage, particulars } = this.#start;
    const wait = particulars?.wait && this.#createWait();
    const passedOn = { override: particulars?.override, wait, passedOn: true };
    const delivery = engine.recordOf(event, target, cause, lineage.twin(event), passedOn);
    journeys.set(delivery, this);
    if (wait) {
      this.#visiting = delivery;
      return engine.submitAwaited(delivery);
    }
    try {
      within(engine.plugins.aroundDispatch, () => engine.submit(delivery));
    } catch (error) {
      if (isAbortion(error)) throw error;
      report(this.#start, LINK, error);
    }
  }

  #createWait(): Wait {
    const goOn = (): void => {
      this.#visiting = undefined;
      this.travel();
    };
    return new Wait({
      done: goOn,
      dropped: goOn,
      failed: (error) => this.work.settle({ error }),
      listenerFailed: (error) => this.#start.wait?.waiter?.listenerFailed?.(error),
    });
  }
}

/** Takes an event that `member` has delivered to its neighbours, but never back. Returns what is left to wait for. */
export function passOn(member: Member, delivery: Delivery): Work | undefined {
  const { event } = delivery;
  if (event.handled) return undefined;
  const earlier = journeys.get(delivery);
  const hops = member
    .routesFor(event.listenerClass)
    .map(({ to }) => to.engine)
    .filter((engine) => !earlier?.reached.has(engine));
  if (hops.length === 0) return undefined;
  if (earlier?.isUnderWay) {
    earlier.plan(hops);
    return undefined;
  }
  const journey = new Journey(delivery, earlier?.reached ?? new Set([member.engine]));
  journey.plan(hops);
  journey.travel();
  return journey.work;
}
