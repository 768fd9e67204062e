import type { Observable } from 'rxjs';
import type { BusEvent } from '../events/bus-event.js';
import { Cascade } from './cascade.js';
import { Trail } from './trail.js';

/** The place of one delivery in its cascade. An outside dispatch gets one only when it causes another. */
export class Lineage {
  readonly cascade: Cascade;
  readonly #trail: Trail;
  /** Unset once the delivery is over: it then encloses nothing, and an endless loop keeps no history. */
  #event: BusEvent | undefined;
  #enclosing: Lineage | undefined;
  #countedAsRound = false;

  private constructor(event: BusEvent, cascade: Cascade, trail: Trail, enclosing: Lineage | undefined) {
    this.cascade = cascade;
    this.#trail = trail;
    this.#event = event;
    this.#enclosing = Lineage.#open(enclosing);
  }

  /** The place of an outside dispatch. */
  static root(event: BusEvent): Lineage {
    return new Lineage(event, new Cascade(), new Trail(event.listenerClass), undefined);
  }

  /** The place of an event that this delivery dispatches. */
  child(event: BusEvent): Lineage {
    const trail = this.#trail.to(event.listenerClass);
    this.cascade.follow(trail);
    return new Lineage(event, this.cascade, trail, this);
  }

  /** The same place, for the same `event` on a linked provider. */
  twin(event: BusEvent): Lineage {
    return new Lineage(event, this.cascade, this.#trail, this.#enclosing);
  }

  /** Counts this delivery, once, as one that dispatches after it has waited. */
  countAsRound(busy$: Observable<boolean>): void {
    if (!this.#countedAsRound) this.cascade.countRound(busy$);
    this.#countedAsRound = true;
  }

  /** The delivery is over. */
  end(): void {
    this.#event = undefined;
    this.#enclosing = Lineage.#open(this.#enclosing);
  }

  /** The events that led to this one and are still being delivered, innermost first. */
  causes(): BusEvent[] {
    const events: BusEvent[] = [];
    for (let cause = Lineage.#open(this.#enclosing); cause; cause = Lineage.#open(cause.#enclosing)) {
      events.push(cause.#event!);
    }
    return events;
  }

  /** The innermost of those. */
  get cause(): BusEvent | undefined {
    const cause = Lineage.#open(this.#enclosing);
    return cause && cause.#event;
  }

  static #open(lineage: Lineage | undefined): Lineage | undefined {
    while (lineage && !lineage.#event) lineage = lineage.#enclosing;
    return lineage;
  }
}
