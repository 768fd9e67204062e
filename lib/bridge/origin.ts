import type { Delivery } from '../delivery/delivery.js';
import type { BusEvent } from '../index.js';
import { shared } from '../support/shared.js';
import type { Incoming } from './incoming.js';
import type { Envelope } from './transport.js';

/** Where an event that came over a bridge is from. */
export interface EventOrigin {
  /** Unique to the dispatch that sent it, and the same at every attempt. */
  readonly id: string;
  /** Identifies the provider that it was dispatched on. */
  readonly sender: string;
  /** When it was sent, in milliseconds since 1970 by the sender's clock. */
  readonly time: number;
  /** 1, unless the transport has delivered it before. */
  readonly attempt: number;
  /** What travelled with it, if anything did. */
  readonly metadata?: Readonly<Record<string, string>>;
}

/** One of the far sides that a bridge has had. */
export interface Sender {
  hasLeft: boolean;
}

/** How an event has come in. */
export interface Arrival {
  readonly envelope: Envelope;
  readonly bridgeId: string;
  readonly sender: Sender;
  /** Present until the event has been acknowledged. */
  incoming: Incoming | undefined;
}

/**
 * Keeps an arrival in a private field of its event, which no comparison or copy sees. A constructor that returns an
 * object makes its subclass add fields to that object. `defineProperty` and a `WeakMap` both slow a burst down.
 */
const Mark = /* @__PURE__ */ shared('arrival mark', () => {
  const Itself = function (event: BusEvent) {
    return event;
  } as unknown as new (event: BusEvent) => object;
  return class extends Itself {
    readonly #arrival: Arrival;

    constructor(event: BusEvent, arrival: Arrival) {
      super(event);
      this.#arrival = arrival;
    }

    static read(event: object | undefined): Arrival | undefined {
      return typeof event === 'object' && event && #arrival in event ? event.#arrival : undefined;
    }
  };
});

/** Notes how `event` has come. */
export const markArrival = (event: BusEvent, arrival: Arrival): void => void new Mark(event, arrival);

/** How `event` has come, if it came over a bridge. */
export const arrivalOf = (event: BusEvent | undefined): Arrival | undefined => Mark.read(event);

/** If a delivery is of a responder's answer to an event that came over a bridge: how that event came. */
export function questionArrivalOf(delivery: Delivery | undefined): Arrival | undefined {
  if (!delivery?.cause) return undefined;
  const isAnswer = delivery.caller.kind === 'answer' || arrivalOf(delivery.event)?.envelope.replyTo !== undefined;
  return isAnswer ? arrivalOf(delivery.cause) : undefined;
}

/** Where `event` is from if it came over a bridge, and otherwise `undefined`. */
export function originOf(event: BusEvent): EventOrigin | undefined {
  const envelope = arrivalOf(event)?.envelope;
  if (!envelope) return undefined;
  const { id, via, time, attempt = 1, metadata } = envelope;
  return { id, sender: via[0]!, time, attempt, ...(metadata && { metadata }) };
}
