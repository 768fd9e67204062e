import type { BusEvent } from '../events/bus-event.js';
import type { ListenerClass } from '../events/listener-class.js';

/** An event to replay. `order` tells the later of two, also across types and providers. */
export interface Kept {
  readonly event: BusEvent;
  readonly order: number;
}

let begun = 0;

/**
 * A delivery's claim to be the one that is replayed. It counts from the start of the delivery, since a handler added
 * meanwhile would otherwise be left with an older event. Deliveries overlap, so each claim remembers the one before.
 */
export class Claim {
  /** That of its own event. */
  readonly order: number;
  #kept: Kept | undefined;
  #earlier: Claim | undefined;
  #confirmed = false;

  constructor(kept: Kept, earlier: Claim | undefined) {
    this.order = kept.order;
    this.#kept = kept;
    this.#earlier = Claim.#standing(earlier);
  }

  /** The delivery is complete, so no earlier event will be replayed again. */
  confirm(): void {
    this.#confirmed = true;
    this.#earlier = undefined;
  }

  /** The delivery was aborted or cancelled. */
  withdraw(): void {
    if (this.#confirmed) return;
    this.#kept = undefined;
    this.#earlier = Claim.#standing(this.#earlier);
  }

  /** The event of the latest claim, up to this one, that is not withdrawn. */
  get latest(): Kept | undefined {
    const claim = Claim.#standing(this);
    return claim && claim.#kept;
  }

  /** The event of the latest claim, up to this one, that is confirmed. */
  get latestConfirmed(): Kept | undefined {
    return Claim.#firstConfirmed(this);
  }

  static #standing(claim: Claim | undefined): Claim | undefined {
    while (claim && !claim.#kept) claim = claim.#earlier;
    return claim;
  }

  static #firstConfirmed(claim: Claim | undefined): Kept | undefined {
    while (claim && !claim.#confirmed) claim = claim.#earlier;
    return claim && claim.#kept;
  }
}

/** For each replaying type, the last event that one provider began to deliver and did not abort or cancel. */
export class Replays {
  readonly #claims = new Map<ListenerClass, Claim>();

  /** Makes `event` the one to replay, subject to the returned claim. */
  claim(event: BusEvent, order = ++begun): Claim {
    const claim = new Claim({ event, order }, this.#claims.get(event.listenerClass));
    this.#claims.set(event.listenerClass, claim);
    return claim;
  }

  /** What a new listener of `type` gets. */
  latest(type: ListenerClass): Kept | undefined {
    return this.#claims.get(type)?.latest;
  }

  /** The types that it has had an event of. */
  types(): ListenerClass[] {
    return [...this.#claims.keys()];
  }

  /** For each type, the last event whose delivery is complete. */
  delivered(): Kept[] {
    return [...this.#claims.values()].flatMap((claim) => claim.latestConfirmed ?? []);
  }

  /** The `order` of the last event that has begun, on any provider. */
  get now(): number {
    return begun;
  }

  /** Forgets the events of one type, or of all. */
  forget(type?: ListenerClass): void {
    if (type) this.#claims.delete(type);
    else this.#claims.clear();
  }
}
