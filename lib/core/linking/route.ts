import type { Engine } from '../delivery/engine.js';
import type { BusEvent } from '../events/bus-event.js';
import type { ListenerClass } from '../events/listener-class.js';
import { nextSerial, type ReplayEntry } from '../delivery/replay/replay-entry.js';

/** One direction of a link. */
export class Route {
  /** Tells the older of two. */
  readonly serial = nextSerial();
  /** The other direction. */
  reverse!: Route;
  /** The replay events that have crossed. */
  readonly carried = new WeakSet<BusEvent>();
  /** For each replay type, the `order` of the newest event that has crossed this way, and the other way. */
  readonly #newest = new Map<ListenerClass, number>();
  readonly #newestBack = new Map<ListenerClass, number>();

  /** @param types - What it carries. */
  constructor(
    readonly from: Engine,
    readonly to: Engine,
    readonly direction: 'inherit' | 'bubble',
    readonly types: ReadonlySet<ListenerClass> | 'all',
  ) {}

  carries(listenerClass: ListenerClass): boolean {
    return this.types === 'all' || this.types.has(listenerClass);
  }

  /** Whether an event that was dispatched later than `order` has crossed the other way. */
  isOvertaken(type: ListenerClass, order: number): boolean {
    return order < (this.#newestBack.get(type) ?? 0);
  }

  /** Notes that the event of this `order` crosses, and returns true, unless a newer one has crossed either way. */
  advanceTo(type: ListenerClass, order: number): boolean {
    if (order < (this.#newest.get(type) ?? 0) || this.isOvertaken(type, order)) return false;
    this.#newest.set(type, order);
    return true;
  }

  /** Lets a delivered replay event cross, unless the two sides would then end up with different ones. */
  admitReplay({ event, order }: ReplayEntry): boolean {
    const type = event.listenerClass;
    const latest = this.from.replays.latest(type)?.event;
    const isReplacedFromThere = latest && latest !== event && this.reverse.carried.has(latest);
    if (isReplacedFromThere || !this.advanceTo(type, order)) return false;
    this.reverse.#newestBack.set(type, order);
    this.carried.add(event);
    return true;
  }
}
