import type { Engine } from '../delivery/engine.js';
import type { PayloadEvent } from '../index.js';
import { arrivalOf } from './origin.js';
import type { Envelope } from './transport.js';

/** How many ids are remembered at least: for a provider with one bridge, and for one that has several routes in. */
const FEW_IDS = 1024;
const MANY_IDS = 100_000;

type Stamp = Pick<Envelope, 'id' | 'time'>;

const stations = new WeakMap<Engine, Station>();

/** 96 random bits. `randomUUID` is missing from insecure pages. */
export const randomId = (): string =>
  Array.from(crypto.getRandomValues(new Uint32Array(3)), (part) => part.toString(36).padStart(7, '0')).join('');

/** What the bridges of one provider share, so that an event which goes round several is known again. */
export class Station {
  readonly id = randomId();
  /** The ids of its open bridges. */
  readonly bridges = new Set<string>();
  readonly #engine: Engine;
  readonly #via = [this.id];
  readonly #stampsOfDeliveries = new WeakMap<object, Stamp>();
  #sent = 0;
  /** By which bridge and from which neighbour recent events came, by sender and id, in two generations. */
  #recent = new Map<string, string>();
  #older = new Map<string, string>();

  private constructor(engine: Engine) {
    this.#engine = engine;
  }

  static of(engine: Engine): Station {
    const station = stations.get(engine) ?? new Station(engine);
    stations.set(engine, station);
    return station;
  }

  /** The envelope for an event that leaves this provider. One that is passing through keeps its identity. */
  envelopeFor(event: PayloadEvent): Envelope {
    const { type, payload } = event;
    const came = arrivalOf(event)?.envelope;
    if (came) return { type, payload, id: came.id, time: came.time, via: [...came.via, this.id] };
    const { id, time } = this.#stampFor(event);
    return { type, payload, id, time, via: this.#via };
  }

  /**
   * Whether the event has been here, or has come by another route. By the same route, it is a redelivery. So is any
   * from a transport that counts attempts: that would take silence for success, and the first time may have failed.
   */
  hasSeen({ id, via, attempt }: Envelope, bridgeId: string): boolean {
    if (via.includes(this.id)) return true;
    const key = `${via[0]} ${id}`;
    const route = `${bridgeId} ${via.at(-1)}`;
    const known = this.#recent.get(key) ?? this.#older.get(key);
    if (known !== undefined) return known !== route && attempt === undefined;
    if (this.#recent.size >= (this.bridges.size > 1 ? MANY_IDS : FEW_IDS)) {
      this.#older = this.#recent;
      this.#recent = new Map();
    }
    this.#recent.set(key, route);
    return false;
  }

  /** One dispatch has one id and one time on all bridges. */
  #stampFor(event: PayloadEvent): Stamp {
    const delivery = this.bridges.size > 1 ? this.#engine.leaveFastPath() : undefined;
    if (delivery?.event !== event) return this.#newStamp();
    const stamp = this.#stampsOfDeliveries.get(delivery) ?? this.#newStamp();
    this.#stampsOfDeliveries.set(delivery, stamp);
    return stamp;
  }

  #newStamp(): Stamp {
    return { id: `${this.id}-${++this.#sent}`, time: Date.now() };
  }
}
