import type { Subscription } from 'rxjs';
import type { BusEvent } from '../events/bus-event.js';
import { Cascade } from './cascade.js';
import { CyclePath } from './cycle-path.js';
import { type Excess, MILLION, overOption } from './dispatch-limit-error.js';
import { neverYields } from './rounds.js';

/** The count for one `maxCascadeSize`. All that stems from the event which began it draws on it. */
interface Quota {
  readonly limit: number;
  used: number;
  /** The cascade's `turns` when `used` last began afresh. */
  turns: number;
}

/** A provider's `maxCascadeSize`. The synchronous provider has none, not even `Infinity`. */
export type MaxSize = number | undefined;

/** The place of one delivery in its cascade. An outside dispatch gets one only when it causes another. */
export class CascadeNode {
  readonly cascade: Cascade;
  readonly path: CyclePath;
  /** How many of the events that led to this one were not the first that their cause dispatched. */
  branchings = 0;
  #hasChild = false;
  /** Unset once the delivery is over: it then encloses nothing, and an endless loop keeps no history. */
  #event: BusEvent | undefined;
  #enclosing: CascadeNode | undefined;
  #quota: Quota | undefined;

  constructor(event: BusEvent, cascade: Cascade, path: CyclePath, enclosing?: CascadeNode, quota?: Quota) {
    this.cascade = cascade;
    this.path = path;
    this.#event = event;
    this.#enclosing = CascadeNode.#open(enclosing);
    this.#quota = quota;
  }

  /** The place of an outside dispatch. */
  static root(event: BusEvent, maxSize: MaxSize): CascadeNode {
    return new CascadeNode(event, new Cascade(), new CyclePath(event.listenerClass)).enter(maxSize);
  }

  /** The place of an event that this delivery dispatches. */
  child(event: BusEvent): CascadeNode {
    const { cascade } = this;
    const path = this.path.to(event.listenerClass);
    if (path.laps > (cascade.cycle?.laps ?? 0)) cascade.cycle = path;
    const child = new CascadeNode(event, cascade, path, this, this.#quota);
    child.branchings = this.branchings + (this.#hasChild ? 1 : 0);
    this.#hasChild = true;
    return child;
  }

  /** The same place again, open, for the same `event`: on a linked provider, or while it is answered. */
  twin(event: BusEvent): CascadeNode {
    const twin = new CascadeNode(event, this.cascade, this.path, this.#enclosing, this.#quota);
    twin.branchings = this.branchings;
    return twin;
  }

  /**
   * The event has come to a provider, whose limit so binds what stems from it and nothing else. A lower limit begins a
   * count of its own. A provider that allows endless cascades, as one on timers does, ends the count.
   */
  enter(maxSize: MaxSize): this {
    if (maxSize === Infinity) this.#quota = undefined;
    else if (this.#isLower(maxSize)) this.#quota = { limit: maxSize, used: 1, turns: this.cascade.rounds?.turns ?? 0 };
    return this;
  }

  /** What this new dispatch would pass on a provider with the given limit. */
  excess(maxSize: MaxSize): Excess | undefined {
    const { cascade } = this;
    const quota = this.#quotaUnder(maxSize);
    if (cascade.refusal) return cascade.refusal.excess;
    if (quota) return quota.used < quota.limit ? undefined : overOption('maxCascadeSize', quota.limit);
    return (cascade.rounds?.waits ?? 0) > MILLION ? neverYields(MILLION) : undefined;
  }

  /** Has a turn of the event loop noticed in time. One round may use up nearly a whole quota, so that starts early. */
  watchForTurn(lifetime: Subscription): void {
    const { rounds, cycle } = this.cascade;
    if (!rounds?.waits) return;
    const isQuotaInUse = cycle && this.#quota && this.#quota.used > this.#quota.limit / 1000;
    if (isQuotaInUse || rounds.waits > MILLION / 2) rounds.watchForTurn(lifetime);
  }

  /** Counts this new dispatch, which a provider with the given limit has accepted. */
  count(maxSize: MaxSize): void {
    const quota = this.#quotaUnder(maxSize);
    if (quota) quota.used++;
    else this.enter(maxSize);
  }

  /** The delivery is over. */
  end(): void {
    this.#event = undefined;
    this.#enclosing = CascadeNode.#open(this.#enclosing);
  }

  /** The events that led to this one and are still being delivered, innermost first. */
  causes(): BusEvent[] {
    const events: BusEvent[] = [];
    for (let cause = CascadeNode.#open(this.#enclosing); cause; cause = CascadeNode.#open(cause.#enclosing)) {
      events.push(cause.#event!);
    }
    return events;
  }

  /** The innermost of those. */
  get cause(): BusEvent | undefined {
    const cause = CascadeNode.#open(this.#enclosing);
    return cause && cause.#event;
  }

  #isLower(maxSize: MaxSize): maxSize is number {
    return maxSize !== undefined && maxSize < (this.#quota?.limit ?? Infinity);
  }

  /** The count that goes on, on a provider with the given limit. */
  #quotaUnder(maxSize: MaxSize): Quota | undefined {
    const quota = maxSize === Infinity || this.#isLower(maxSize) ? undefined : this.#quota;
    const turns = this.cascade.rounds?.turns ?? 0;
    if (quota && quota.turns !== turns) Object.assign(quota, { used: 1, turns });
    return quota;
  }

  static #open(node: CascadeNode | undefined): CascadeNode | undefined {
    while (node && !node.#event) node = node.#enclosing;
    return node;
  }
}
