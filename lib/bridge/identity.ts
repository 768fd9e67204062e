import type { Delivery } from '../core/delivery/delivery.js';
import type { Engine } from '../core/delivery/engine.js';
import { shared } from '../support/shared.js';
import { SeenEvents } from './receiving/seen-events.js';
import type { Envelope } from './transport.js';

/** How many ids are remembered at least: for a provider with one route in, and for one that has several. */
const FEW_IDS = 1024;
const MANY_IDS = 100_000;

const ID_LENGTH = 21;

type Stamp = Pick<Envelope, 'id' | 'time'>;

const identities = /* @__PURE__ */ shared('identities', () => new WeakMap<Engine, Identity>());

/** 96 random bits. `randomUUID` is missing from insecure pages. */
export const randomId = (): string =>
  Array.from(crypto.getRandomValues(new Uint32Array(3)), (part) => part.toString(36).padStart(7, '0')).join('');

/** What the copies of one event have in common. */
function keyOf({ type, id, via, hasGlobalId, '~call': call }: Envelope): string {
  if (call) return call;
  // An id of our own making names its sender already, which saves building a string.
  return via[0]!.length === ID_LENGTH && id.startsWith(via[0]!) && !hasGlobalId ? id : `${via[0]} ${type} ${id}`;
}

/** An open bridge, as the others of its provider see it. */
export interface Sibling {
  readonly sends: ReadonlyMap<string, object>;
  readonly receives: ReadonlyMap<string, object>;
}

/** What the bridges of one provider share, so that an event which goes round several is known again. */
export class Identity {
  readonly id = randomId();
  /** The `via` of an event that starts here. */
  readonly via = [this.id];
  /** The open bridges, by their id. */
  readonly #bridges = new Map<string, Sibling>();
  #receivers = 0;
  readonly #stampsOfDeliveries = new WeakMap<Delivery, Stamp>();
  #sent = 0;
  /** By which bridge and from which neighbour recent events came, in two generations. */
  #recent = new SeenEvents();
  #older = new SeenEvents();

  static of(engine: Engine): Identity {
    const identity = identities.get(engine) ?? new Identity();
    identities.set(engine, identity);
    return identity;
  }

  add(bridgeId: string, bridge: Sibling): void {
    this.#bridges.set(bridgeId, bridge);
    if (bridge.receives.size > 0) this.#receivers++;
  }

  delete(bridgeId: string): void {
    if (this.#bridges.get(bridgeId)?.receives.size) this.#receivers--;
    this.#bridges.delete(bridgeId);
  }

  /** Whether an open bridge sends the type of this name. */
  sends(name: string): boolean {
    return [...this.#bridges.values()].some(({ sends }) => sends.has(name));
  }

  /** One dispatch has one id and one time on all bridges. */
  stampFor(delivery: Delivery | undefined): Stamp {
    if (!delivery || this.#bridges.size === 1) return this.#createStamp();
    const stamp = this.#stampsOfDeliveries.get(delivery) ?? this.#createStamp();
    this.#stampsOfDeliveries.set(delivery, stamp);
    return stamp;
  }

  /**
   * Whether the event has been here, or has come by another route. By the same route, it is a redelivery. So is any
   * from a transport that counts attempts, or from the other end of a call: that would take silence for success, and the
   * first time may have failed.
   *
   * @param isOneRoute - Whether the bridge has one far side, and no later one would send the event again.
   * @param isAnswer - Whether it answers a question that is open on this bridge.
   */
  hasSeen(envelope: Envelope, bridgeId: string, isOneRoute: boolean, isAnswer: boolean): boolean {
    const { via, attempt, hasGlobalId } = envelope;
    if (via.includes(this.id)) return true;
    const key = keyOf(envelope);
    const route = `${bridgeId} ${via.at(-1)}`;
    const other = this.#recent.otherRouteOf(key, route) ?? this.#older.otherRouteOf(key, route);
    if (other !== undefined) {
      // An id from `idOf` comes again over a bridge that has replaced the first: by the only route, or for a new question.
      const isRetry =
        hasGlobalId &&
        ((isOneRoute && this.#receivers === 1) || (isAnswer && !this.#bridges.has(other.slice(0, ID_LENGTH))));
      return !isRetry && attempt === undefined && !envelope['~isDirect'];
    }
    if (this.#recent.size >= (this.#receivers > 1 ? MANY_IDS : FEW_IDS)) {
      this.#older = this.#recent;
      this.#recent = new SeenEvents();
    }
    this.#recent.add(key, route);
    return false;
  }

  createId(): string {
    return `${this.id}-${++this.#sent}`;
  }

  #createStamp(): Stamp {
    return { id: this.createId(), time: Date.now() };
  }
}
