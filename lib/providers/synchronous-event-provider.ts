import { refuse } from '../delivery/cascade.js';
import { answer, deliverAwaited } from '../delivery/deliver-awaited.js';
import { deliver } from '../delivery/deliver.js';
import { type Callback, createDelivery, Engine, type Waiter } from '../delivery/engine.js';
import { loop } from '../delivery/loop.js';
import { maxDepthOf, type ProviderOptions } from '../delivery/options.js';
import type { BusEvent } from '../events/bus-event.js';
import type { Target } from '../events/dispatcher.js';
import type { SequentialEvent } from '../events/sequential-event.js';
import type { ListenerSource, ListenerStore } from '../stores/listener-store.js';
import { BaseEventProvider } from './base-event-provider.js';

class SynchronousEngine extends Engine {
  readonly #maxDepth: number;
  #uses = 0;

  constructor(source: ListenerSource, options: ProviderOptions | undefined) {
    super(source, options);
    this.#maxDepth = maxDepthOf(options);
  }

  submit(event: BusEvent, target: Target, override: Callback, waiter?: Waiter): void {
    if (this.current?.event || waiter) return this.#submitOther(event, target, override, waiter);
    // An outside dispatch allocates nothing: it fills in the idle delivery. That is renewed now and then to stay in
    // the young generation, because storing a new event in an old object would add a fifth to the time.
    const delivery = this.#uses ? this.current! : (this.current = createDelivery(this, event, target));
    this.#uses = (this.#uses + 1) & 1023;
    delivery.event = event;
    delivery.target = target;
    delivery.callback = override ?? this.callback;
    try {
      deliver(delivery, loop);
    } finally {
      delivery.event = delivery.target = delivery.callback = delivery.cascade = delivery.replaced = undefined!;
    }
  }

  /** A dispatch that is nested or awaited. */
  #submitOther(event: BusEvent, target: Target, override: Callback, waiter: Waiter | undefined): void {
    const { current } = this;
    const delivery = createDelivery(this, event, target, override, waiter);
    const causes = (delivery.causes = current?.event ? [current.event, ...(current.causes ?? [])] : []);
    if (causes.some((cause: Partial<SequentialEvent>) => cause['~suppress']?.(event, target, override))) {
      answer(delivery);
    } else if (causes.length > this.#maxDepth || delivery.cascade?.refusal) {
      refuse(delivery, 'maxCascadeDepth', this.#maxDepth);
    } else if (waiter) {
      deliverAwaited(delivery, loop);
    } else {
      this.within(delivery, deliver, loop);
    }
  }
}

/** Tells listeners inside `dispatch`. A nested dispatch finishes before the outer one goes on. */
export class SynchronousEventProvider<Source extends ListenerSource = ListenerStore> extends BaseEventProvider<Source> {
  constructor(store: Source, options?: ProviderOptions) {
    super(new SynchronousEngine(store, options));
  }
}
