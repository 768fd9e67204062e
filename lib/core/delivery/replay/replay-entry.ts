import type { BusEvent } from '../../events/bus-event.js';
import { shared } from '../../../support/shared.js';

const clock = /* @__PURE__ */ shared('serial', () => ({ last: 0 }));

/** A number that is higher than all before it, on any provider. */
export const nextSerial = (): number => ++clock.last;

/**
 * An event that a provider may have to replay. It counts from the start of its delivery, since a handler added
 * meanwhile would otherwise be left with an older event. Deliveries overlap, so each entry remembers the one before.
 */
export class ReplayEntry {
  state: 'open' | 'confirmed' | 'withdrawn' = 'open';
  earlier: ReplayEntry | undefined;

  /** @param order - Tells which of two was dispatched later, also across types and providers. */
  constructor(
    readonly event: BusEvent,
    readonly order = nextSerial(),
  ) {}

  /** The delivery is complete, so no earlier event will be replayed again. */
  confirm(): void {
    this.state = 'confirmed';
    this.earlier = undefined;
  }

  /** The delivery has ended. Unless it was confirmed, it was aborted or cancelled. */
  withdraw(): void {
    if (this.state === 'open') this.state = 'withdrawn';
    while (this.earlier?.state === 'withdrawn') this.earlier = this.earlier.earlier;
  }
}
