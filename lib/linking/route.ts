import type { Engine } from '../delivery/engine.js';
import type { BusEvent } from '../events/bus-event.js';
import type { ListenerClass } from '../events/listener-class.js';

let created = 0;

/** One direction of a link. */
export class Route {
  /** Tells the older of two. */
  readonly serial = created++;
  /** The other direction. */
  reverse!: Route;
  /** The replay events that have crossed. */
  readonly carried = new WeakSet<BusEvent>();
  /** For each replay type, the `order` below which an event is out of date on the far side. */
  readonly #newest = new Map<ListenerClass, number>();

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

  /** Lets a replay event cross, unless a newer one has crossed either way: both sides must end up with the same. */
  admitReplay(event: BusEvent, order: number): boolean {
    const { listenerClass } = event;
    if (order < (this.#newest.get(listenerClass) ?? 0)) return false;
    this.#newest.set(listenerClass, order);
    this.reverse.#newest.set(listenerClass, this.from.replays.now + 1);
    this.carried.add(event);
    return true;
  }
}
