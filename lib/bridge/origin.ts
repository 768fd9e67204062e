import type { BusEvent } from '../index.js';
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

/** The envelope of an event that has come in, and the bridge that it came by. */
interface Arrival {
  readonly envelope: Envelope;
  readonly bridgeId: string;
}

/** A registered symbol, so that both builds know it. A `WeakMap` would slow each garbage collection of a burst. */
const ARRIVAL = /* @__PURE__ */ Symbol.for('rx-jeve.arrival');

/** Notes how `event` has come, in a property that no comparison or copy sees. */
export const markArrival = (event: BusEvent, value: Arrival): void =>
  void Object.defineProperty(event, ARRIVAL, { value });

/** How `event` has come, if it came over a bridge. */
export const arrivalOf = (event: BusEvent): Arrival | undefined => (event as { [ARRIVAL]?: Arrival })?.[ARRIVAL];

/** Where `event` is from if it came over a bridge, and otherwise `undefined`. */
export function originOf(event: BusEvent): EventOrigin | undefined {
  const envelope = arrivalOf(event)?.envelope;
  if (!envelope) return undefined;
  const { id, via, time, attempt = 1, metadata } = envelope;
  return { id, sender: via[0]!, time, attempt, ...(metadata && { metadata }) };
}
