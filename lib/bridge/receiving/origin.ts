import type { Delivery } from '../../core/delivery/delivery.js';
import type { BusEvent } from '../../index.js';
import type { Completion } from '../../support/completion.js';
import { shared } from '../../support/shared.js';
import type { Incoming } from './incoming.js';
import type { Envelope } from '../transport.js';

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
  /** Ends when all the cancellations that it has last announced have come. */
  lastCancel?: Completion;
}

/** How an event has come in. */
export interface Arrival {
  readonly envelope: Envelope;
  readonly bridgeId: string;
  readonly sender: Sender;
  /** Present until the event has been acknowledged. */
  incoming: Incoming | undefined;
}

/** The key of an event's mark. It is no `#` field or `WeakMap`, which a proxy of the event would not show. */
const ARRIVAL = /* @__PURE__ */ shared('arrival', () => Symbol('arrival'));
const PROBE = /* @__PURE__ */ Symbol('probe');

/** Gives the arrival to the event or a proxy of it. A function, so that a deep freeze does not reach the arrival. */
type Mark = (holder: BusEvent) => Arrival | undefined;

/** Tells a proxy of `event` from a copy of all its properties: only the proxy shows a change that is made now. */
function isProxyOf(event: BusEvent, holder: BusEvent): boolean {
  if (!Reflect.defineProperty(event, PROBE, { configurable: true })) return !Object.isExtensible(holder);
  const showsChange = PROBE in holder;
  Reflect.deleteProperty(event, PROBE);
  return showsChange;
}

/** Notes how `event` has come, in a property that is not enumerable. */
export function markArrival(event: BusEvent, arrival: Arrival): void {
  const mark: Mark = (holder) => (holder === event || isProxyOf(event, holder) ? arrival : undefined);
  Object.defineProperty(event, ARRIVAL, { value: mark });
}

/** How `event` has come, if it came over a bridge. */
export function arrivalOf(event: BusEvent | undefined): Arrival | undefined {
  if (typeof event !== 'object' || !event || !(ARRIVAL in event)) return undefined;
  // The descriptor holds the mark itself, where a proxy's `get` may wrap or bind it.
  const mark = Object.getOwnPropertyDescriptor(event, ARRIVAL)?.value as Mark | undefined;
  return mark?.(event);
}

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
