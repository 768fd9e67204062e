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

  // One method on purpose. At this length V8 does not inline it, and so spends the caller's inlining budget on
  // creating the event and this method's own on the delivery. Split up, a dispatch takes up to half as long again.
  submit(event: BusEvent, target: Target, override?: Callback, waiter?: Waiter): void {
    const { current } = this;
    if (!current?.event && !waiter) {
      // An outside dispatch allocates nothing: it fills in the idle delivery. That is renewed now and then to stay
      // in the young generation, because storing a new event in an old object would add an eighth to the time.
      const idle = this.#uses++ & 1023 ? current! : (this.current = createDelivery(this, event, target));
      idle.event = event;
      idle.target = target;
      idle.callback = override ?? this.callback;
      try {
        return void deliver(idle, loop);
      } finally {
        idle.event = idle.target = idle.callback = idle.cascade = idle.replaced = undefined!;
      }
    }

    const delivery = createDelivery(this, event, target, override, waiter);
    const causes = (delivery.causes = current?.event ? [current.event, ...(current.causes ?? [])] : []);
    for (const cause of causes as Partial<SequentialEvent>[]) {
      if (cause['~suppress']?.(event, target, override)) return answer(delivery);
    }
    if (causes.length > this.#maxDepth || delivery.cascade?.refusal)
      refuse(delivery, 'maxCascadeDepth', this.#maxDepth);
    else if (waiter) deliverAwaited(delivery, loop);
    else this.within(delivery, deliver, loop);
  }
}

/** Tells listeners inside `dispatch`. A nested dispatch finishes before the outer one goes on. */
export class SynchronousEventProvider<Source extends ListenerSource = ListenerStore> extends BaseEventProvider<Source> {
  constructor(store: Source, options?: ProviderOptions) {
    super(new SynchronousEngine(store, options));
  }
}
