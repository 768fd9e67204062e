import { PROBE_FROM_DEPTH } from '../cascades/cascade.js';
import type { Excess } from '../cascades/dispatch-limit-error.js';
import { enter, type Frame, running } from '../delivery/call-stack.js';
import type { Delivery } from '../delivery/delivery.js';
import { Engine, type EngineOptions, requireDelivery } from '../delivery/engine.js';
import { callMethod } from '../delivery/invocation.js';
import { loop } from '../delivery/notifier.js';
import { maxDepthOf } from '../delivery/options.js';
import type { BusEvent } from '../events/bus-event.js';
import type { Target } from '../events/dispatcher.js';
import type { ListenerClass } from '../events/listener-class.js';
import { callHandler } from '../events/payload-event.js';
import type { SequentialEvent } from '../events/sequential-event.js';
import type { ListenerSource } from '../stores/listener-store.js';
import { isObject } from '../support/check.js';
import { hasStackRoom, isStackOverflow } from '../support/stack.js';

/** How many dispatches one nested dispatch may set off before a deep one looks at the stack, as a runaway's must. */
const MAX_UNPROBED = 32;

/** Delivers each event inside its dispatch. */
export class SynchronousEngine extends Engine {
  readonly nests = true;
  readonly maxCascadeSize = undefined;
  readonly #maxDepth: number;
  #unprobed = 0;

  constructor(source: ListenerSource, options: EngineOptions) {
    super(source, options);
    this.#maxDepth = maxDepthOf(options);
  }

  /**
   * The fast path, which saves half the time. It serves a dispatch, and those nested in it, for as long as nothing
   * happens but plain calls. At a failure, a promise or anything else that needs a `Delivery`, it hands over to one.
   */
  override sendToHandlers(event: BusEvent): void {
    const { listenerClass } = event;
    const frame = this.createFrame(event, listenerClass, callHandler);
    if (frame === undefined) return super.sendToHandlers(event);
    event['~begin'](this.origin, frame.outer?.event);
    const listeners = frame.listeners!;
    let notified = 0;
    let result: unknown;
    enter(frame);
    try {
      while (notified < listeners.length && !event.handled && staysFast(frame, result)) {
        result = callHandler(listeners[notified++]!, event);
      }
    } catch (error) {
      running.top = frame.outer;
      return handOverFailure(frame, notified, error);
    }
    running.top = frame.outer;
    if (!staysFast(frame, result) || this.isPublished(listenerClass)) handOver(frame, notified, result);
  }

  /**
   * The twin of the above. Each event class has a shape of its own, and in shared code a few of them would slow down
   * every payload event by a third.
   */
  override sendToMethods(event: BusEvent, method: string): void {
    const { listenerClass } = event;
    const frame = this.createFrame(event, listenerClass, method);
    if (frame === undefined) return super.sendToMethods(event, method);
    event['~begin'](this.origin, frame.outer?.event);
    const listeners = frame.listeners!;
    let notified = 0;
    let result: unknown;
    enter(frame);
    try {
      while (notified < listeners.length && !event.handled && staysFast(frame, result)) {
        result = callMethod(listeners[notified++]!, event, method);
      }
    } catch (error) {
      running.top = frame.outer;
      return handOverFailure(frame, notified, error);
    }
    running.top = frame.outer;
    if (!staysFast(frame, result) || this.isPublished(listenerClass)) handOver(frame, notified, result);
  }

  protected hasBacklog(): boolean {
    return false;
  }

  protected admit(delivery: Delivery): 'accepted' | 'suppressed' | Excess {
    const { event, target, node, options } = delivery;
    if (node && !options.arrivedBy) {
      const causes: Partial<SequentialEvent>[] = node.causes();
      if (causes.some((cause) => cause['~suppress']?.(event, target, options.exceptionCallback))) return 'suppressed';
      const excess = node.excess(undefined) ?? node.cascade.excessOfDepth(causes.length, this.#maxDepth);
      if (excess) return excess;
      node.count(undefined);
    }
    delivery.advance(loop);
    return 'accepted';
  }

  /** The frame of a dispatch that may take the fast path. */
  private createFrame(event: BusEvent, listenerClass: ListenerClass, target: Target): Frame | undefined {
    const outer = running.top;
    if (!this.isPlain || listenerClass.replay === true || (outer !== undefined && !this.#admitFast(outer))) return;
    const depth = outer === undefined ? 0 : outer.depth + 1;
    const listeners = this.reader['~list'](listenerClass);
    return { engine: this, event, target, outer, delivery: undefined, listeners, depth, inSubscriber: false };
  }

  /** Whether an event goes anywhere after its listeners. */
  private isPublished(listenerClass: ListenerClass): boolean {
    return this.events.observed || (this.links !== undefined && this.links.carries(listenerClass));
  }

  /** Counts a nested dispatch, and returns whether `admit` would have nothing to say against it. */
  #admitFast(outer: Frame): boolean {
    const { engine, event, delivery, depth, inSubscriber } = outer;
    if (engine !== this || delivery !== undefined || depth >= this.#maxDepth) return false;
    if ((event as Partial<SequentialEvent>)['~suppress'] !== undefined) return false;
    this.#unprobed = depth === 0 ? 1 : this.#unprobed + 1;
    // An overflow in a listener comes back to us and is explained. RxJS keeps one in a subscriber to itself.
    return depth + 1 < PROBE_FROM_DEPTH || (this.#unprobed <= MAX_UNPROBED && !inSubscriber);
  }
}

/** Whether the last listener has left nothing behind that needs a `Delivery`. */
function staysFast(frame: Frame, result: unknown): boolean {
  return !isObject(result) && frame.delivery === undefined;
}

// These are out here because a closure on the fast path would make V8 allocate a context on each call.

function handOver(frame: Frame, notified: number, result: unknown): void {
  requireDelivery(frame).takeOver(notified, () => result);
}

function handOverFailure(frame: Frame, notified: number, error: unknown): void {
  // A report needs room, so an overflow goes out to the first dispatch that has some.
  if (frame.outer !== undefined && isStackOverflow(error) && !hasStackRoom()) throw error;
  requireDelivery(frame).takeOver(notified, () => {
    throw error;
  });
}
