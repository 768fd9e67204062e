import { callStack, emit, enter, type Frame } from '../delivery/calling/call-stack.js';
import { callMethod } from '../delivery/calling/invocation.js';
import { PROBE_FROM_DEPTH } from '../cascades/cascade.js';
import type { Excess } from '../cascades/dispatch-limit-error.js';
import { Delivery } from '../delivery/delivery.js';
import { Engine, type EngineOptions } from '../delivery/engine.js';
import { loop } from '../delivery/notifier.js';
import { maxDepthOf } from '../delivery/options.js';
import type { BusEvent } from '../events/bus-event.js';
import type { Target } from '../events/dispatcher.js';
import type { ListenerClass } from '../events/listener-class.js';
import { callHandler } from '../events/payload-event.js';
import type { SequentialEvent } from '../events/sequential-event.js';
import type { ListenerSource } from '../stores/listener-store.js';
import { isObject } from '../../support/check.js';
import { hasStackRoom, isStackOverflow } from '../../support/stack.js';

/** How many dispatches one nested dispatch may set off before a deep one looks at the stack, as a runaway's must. */
const MAX_UNPROBED = 32;

/** Delivers each event inside its dispatch. */
export class SynchronousEngine extends Engine {
  readonly nests = true;
  readonly notifier = loop;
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
    const outer = callStack.current.top;
    const needsDelivery =
      listenerClass.replay === true || (this.links !== undefined && this.links.mayDetour(listenerClass));
    if (needsDelivery) return super.sendToHandlers(event);
    const isAdmitted = outer === undefined ? this.isPlain : this.admitFast(outer);
    if (isAdmitted === false) return super.sendToHandlers(event);
    const listeners = this.reader['~list'](listenerClass);
    const frame = createFrame(this, event, callHandler, outer, listeners);
    event['~begin'](this.origin, undefined);
    let notified = 0;
    let result: unknown;
    let isFast = true;
    enter(frame);
    try {
      while (isFast && notified < listeners.length && !event.handled) {
        result = callHandler(listeners[notified++]!, event);
        isFast = staysFast(frame, result);
      }
    } catch (error) {
      callStack.current.top = outer;
      return handOverFailure(frame, notified, error);
    }
    callStack.current.top = outer;
    if (!isFast) handOver(frame, notified, result);
    else if (this.isPublished(listenerClass)) this.publish(frame);
  }

  /**
   * The twin of the above. Each event class has a shape of its own, and in shared code a few of them would slow down
   * every payload event by a third.
   */
  override sendToMethods(event: BusEvent, method: string): void {
    const { listenerClass } = event;
    const outer = callStack.current.top;
    const isAdmitted = outer === undefined ? this.isPlain : this.admitFast(outer);
    if (!isAdmitted || listenerClass.replay === true) return super.sendToMethods(event, method);
    const listeners = this.reader['~list'](listenerClass);
    const frame = createFrame(this, event, method, outer, listeners);
    event['~begin'](this.origin, outer?.event);
    let notified = 0;
    let result: unknown;
    let isFast = true;
    enter(frame);
    try {
      while (isFast && notified < listeners.length && !event.handled) {
        result = callMethod(listeners[notified++]!, event, method);
        isFast = staysFast(frame, result);
      }
    } catch (error) {
      callStack.current.top = outer;
      return handOverFailure(frame, notified, error);
    }
    callStack.current.top = outer;
    if (!isFast) handOver(frame, notified, result);
    else if (this.isPublished(listenerClass)) this.publish(frame);
  }

  protected hasBacklog(): boolean {
    return false;
  }

  protected admit(delivery: Delivery): 'accepted' | 'suppressed' | Excess {
    const { event, target, node, caller } = delivery;
    if (node && !caller.traversal) {
      const causes: Partial<SequentialEvent>[] = node.causes();
      if (causes.some((cause) => cause['~suppress']?.(event, target, caller.exceptionCallback))) return 'suppressed';
      const excess = node.excess(undefined) ?? node.cascade.excessOfDepth(causes.length, this.#maxDepth);
      if (excess) return excess;
      node.count(undefined);
    }
    delivery.advance();
    return 'accepted';
  }

  /** Whether an event goes anywhere after its listeners. */
  private isPublished(listenerClass: ListenerClass): boolean {
    return this.events.observed || (this.links !== undefined && this.links.routes.has(listenerClass));
  }

  /** Shows an event on `events$`, and passes it on. It needs a `Delivery` only for a link, or if a subscriber has made one. */
  private publish(frame: Frame): void {
    const { event, outer } = frame;
    if (this.events.observed) {
      callStack.current.top = frame;
      try {
        emit(this.events, event);
      } catch (error) {
        // RxJS keeps a subscriber's errors to itself, so this is a full stack.
        callStack.current.top = outer;
        if (frame.delivery === undefined) throw error;
        frame.delivery.abort(error);
      }
      callStack.current.top = outer;
    }
    if (frame.delivery !== undefined || this.links?.routes.has(event.listenerClass)) Delivery.propagateFrom(frame);
  }

  /** Counts a nested dispatch, and returns whether `admit` would have nothing to say against it. */
  private admitFast(outer: Frame): boolean {
    if (this.isPlain === false) return false;
    const { engine, event, delivery, depth, inSubscriber } = outer;
    if (engine !== this || delivery !== undefined || depth >= this.#maxDepth) return false;
    if ((event as Partial<SequentialEvent>)['~suppress'] !== undefined) return false;
    this.#unprobed = depth === 0 ? 1 : this.#unprobed + 1;
    // An overflow in a listener comes back to us and is explained. RxJS keeps one in a subscriber to itself.
    return depth + 1 < PROBE_FROM_DEPTH || (this.#unprobed <= MAX_UNPROBED && !inSubscriber);
  }
}

function createFrame(
  engine: Engine,
  event: BusEvent,
  target: Target,
  outer: Frame | undefined,
  listeners: readonly object[],
): Frame {
  const depth = outer === undefined ? 0 : outer.depth + 1;
  return { engine, event, target, outer, delivery: undefined, listeners, depth, inSubscriber: false };
}

/** Whether the last listener has left nothing behind that needs a `Delivery`. */
function staysFast(frame: Frame, result: unknown): boolean {
  return !isObject(result) && frame.delivery === undefined;
}

// These are out here because a closure on the fast path would make V8 allocate a context on each call.

function handOver(frame: Frame, notified: number, result: unknown): void {
  Delivery.continueFrom(frame, notified, () => result);
}

function handOverFailure(frame: Frame, notified: number, error: unknown): void {
  // A report needs room, so an overflow goes out to the first dispatch that has some.
  if (frame.outer !== undefined && isStackOverflow(error) && !hasStackRoom()) throw error;
  Delivery.continueFrom(frame, notified, () => {
    throw error;
  });
}
