import { type Delivery, loop } from '../delivery/delivery.js';
import type { Excess } from '../delivery/dispatch-limit-error.js';
import { Engine } from '../delivery/engine.js';
import { call } from '../delivery/invocation.js';
import { maxDepthOf, type ProviderOptions } from '../delivery/options.js';
import { deliveryOf, enter, type Frame, running } from '../delivery/running.js';
import type { BusEvent } from '../events/bus-event.js';
import { callHandler } from '../events/payload-event.js';
import type { SequentialEvent } from '../events/sequential-event.js';
import type { ListenerSource } from '../stores/listener-store.js';
import { isObject } from '../support/check.js';

/** Delivers each event inside its dispatch. */
export class SynchronousEngine extends Engine {
  readonly nests = true;
  readonly #maxDepth: number;

  constructor(source: ListenerSource, options: ProviderOptions | undefined) {
    super(source, options);
    this.#maxDepth = maxDepthOf(options);
  }

  /**
   * The short cut, which saves half the time. It serves an outside dispatch for as long as nothing happens but plain
   * calls. At a failure, a promise, a nested dispatch or anything else that needs a `Delivery`, it hands over to one.
   */
  protected override send(event: BusEvent, method: string | undefined): void {
    const { listenerClass } = event;
    if (running.top !== undefined || !this.isPlain || listenerClass.replay === true) return super.send(event, method);

    event['~begin'](this.origin, undefined);
    const listeners = this.reader['~list'](listenerClass);
    const target = method ?? callHandler;
    const frame: Frame = { engine: this, event, target, outer: undefined, delivery: undefined, inSubscriber: false };
    let told = 0;
    let result: unknown;
    enter(frame);
    try {
      while (told < listeners.length && !event.handled) {
        const listener = listeners[told++]!;
        result = method === undefined ? callHandler(listener, event) : call(listener, event, method);
        if (isObject(result) || frame.delivery !== undefined) break;
      }
    } catch (error) {
      running.top = undefined;
      return handOver(frame, listeners, told, throwing(error));
    }
    running.top = undefined;
    if (isObject(result) || frame.delivery !== undefined || this.events.observed) {
      handOver(frame, listeners, told, returning(result));
    }
  }

  protected hasBacklog(): boolean {
    return false;
  }

  protected admit(delivery: Delivery): 'accepted' | 'suppressed' | Excess {
    const { event, target, nesting, particulars } = delivery;
    if (nesting && !particulars?.passedOn) {
      const causes: Partial<SequentialEvent>[] = nesting.causes();
      if (causes.some((cause) => cause['~suppress']?.(event, target, particulars?.override))) return 'suppressed';
      const { cascade } = nesting;
      const excess = cascade.excessOf(Infinity) ?? cascade.excessOfDepth(causes.length, this.#maxDepth);
      if (excess) return excess;
    }
    delivery.advance(loop);
    return 'accepted';
  }
}

// Made out here: a closure inside `send` would make V8 allocate a context on each call.
const returning = (result: unknown) => (): unknown => result;
const throwing = (error: unknown) => (): never => {
  throw error;
};

function handOver(frame: Frame, listeners: readonly object[], told: number, lastResult: () => unknown): void {
  const delivery = deliveryOf(frame);
  delivery.takeOver(listeners, told, lastResult);
  delivery.leaveCall();
}
