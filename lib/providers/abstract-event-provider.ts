import { refuse } from '../delivery/cascade.js';
import { type Callback, createDelivery, Engine, type Waiter } from '../delivery/engine.js';
import { loop } from '../delivery/loop.js';
import { maxDepthOf, type ProviderOptions } from '../delivery/options.js';
import type { BusEvent } from '../events/bus-event.js';
import type { Target } from '../events/dispatcher.js';
import type { ListenerSource, ListenerStore } from '../stores/listener-store.js';
import { BaseEventProvider } from './base-event-provider.js';
import { type Accepted, deliverAccepted, Intake } from './intake.js';

type Schedule = (deliver: () => void, event: BusEvent) => void;

/** A subclass may deliver at once or later, so the limits of both kinds apply. */
class CustomEngine extends Engine {
  readonly #intake: Intake;
  readonly #maxDepth: number;
  readonly #schedule: Schedule;
  #depth = 0;

  constructor(source: ListenerSource, options: ProviderOptions | undefined, schedule: Schedule) {
    super(source, options);
    this.#intake = new Intake(this, (delivery) => this.#handOver(delivery), options);
    this.#maxDepth = maxDepthOf(options);
    this.#schedule = schedule;
  }

  submit(event: BusEvent, target: Target, override?: Callback, waiter?: Waiter): void {
    if (this.#depth <= this.#maxDepth) this.#intake.accept(event, target, override, waiter);
    else refuse(createDelivery(this, event, target, override, waiter), 'maxCascadeDepth', this.#maxDepth);
  }

  #handOver(delivery: Accepted): void {
    let waiting = true;
    const settle = (deliver: boolean): void => {
      if (!waiting || this.closed) return;
      waiting = false;
      this.#intake.size--;
      this.#depth++;
      if (deliver) deliverAccepted(delivery, loop);
      this.#depth--;
      this.addWork(-1);
    };
    try {
      this.#schedule(() => settle(true), delivery.event);
    } catch (error) {
      settle(false);
      throw error;
    }
  }
}

/**
 * A complete provider that leaves one decision to a subclass: when each event is delivered.
 * Override `isSequential` if it reorders events, and `close` if it holds timers.
 */
export abstract class AbstractEventProvider<
  Source extends ListenerSource = ListenerStore,
> extends BaseEventProvider<Source> {
  constructor(store: Source, options?: ProviderOptions) {
    super(new CustomEngine(store, options, (deliver, event) => this.schedule(deliver, event)));
  }

  /**
   * Must call `deliver`, now or later; the provider is busy until then. `deliver` tells the listeners of `event`,
   * never throws, and does nothing the second time or after `close`. If this method throws, the dispatch is refused.
   */
  protected abstract schedule(deliver: () => void, event: BusEvent): void;
}
