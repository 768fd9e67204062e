import { isFunction, rejectArgument } from '../../support/check.js';
import { BusEvent } from './bus-event.js';
import type { Dispatcher, ExceptionCallback, Target } from './dispatcher.js';
import { checkListenerClass, type ListenerClass } from './listener-class.js';
import type { Origin } from './origin.js';

/** A dispatch that `preventCascade` held back. */
export interface SuppressedEvent {
  /** The event that was not delivered. */
  readonly event: BusEvent;
  /** Dispatches it with its original target and options. Only the first call has an effect. */
  redispatch(provider: Dispatcher): void;
}

interface Sequence {
  cause: BusEvent | undefined;
  prevented: Set<ListenerClass> | undefined;
  readonly suppressed: SuppressedEvent[];
}

/** The key of a hidden property. `#` fields would throw behind the proxy of a reactive framework. */
const SEQUENCE = /* @__PURE__ */ Symbol('sequence');

/** An event that, on the synchronous provider, knows its cause and can hold back the events that it would cause. */
export class SequentialEvent<Source = unknown, L extends object = object> extends BusEvent<Source, L> {
  /** @internal A function, because a proxy must hand out a fixed property as it is, and wraps only objects. */
  declare readonly [SEQUENCE]: () => Sequence;

  /** Makes an event that has no cause yet, and prevents nothing. */
  constructor(source: Source, listenerClass: ListenerClass<L>) {
    super(source, listenerClass);
    const sequence: Sequence = { cause: undefined, prevented: undefined, suppressed: [] };
    Object.defineProperty(this, SEQUENCE, { value: () => sequence });
  }

  /** The event that was being delivered when this one was dispatched. */
  get cause(): BusEvent | undefined {
    return this[SEQUENCE]().cause;
  }

  /** What `preventCascade` has held back, in dispatch order. */
  get suppressed(): readonly SuppressedEvent[] {
    return this[SEQUENCE]().suppressed;
  }

  /** Suppresses events of a class, by default this event's own, that are dispatched during its delivery. */
  preventCascade(listenerClass: ListenerClass = this.listenerClass): void {
    checkListenerClass(listenerClass);
    const sequence = this[SEQUENCE]();
    sequence.prevented ??= new Set();
    sequence.prevented.add(listenerClass);
  }

  /** @internal */
  override '~begin'(origin: Origin, cause: BusEvent | undefined): void {
    super['~begin'](origin, cause);
    this[SEQUENCE]().cause = cause;
  }

  /** @internal Says whether it has held back this nested dispatch. */
  '~suppress'(event: BusEvent, target: Target, exceptionCallback: ExceptionCallback | undefined): boolean {
    const { prevented, suppressed } = this[SEQUENCE]();
    if (!prevented?.has(event.listenerClass)) return false;
    let spent = false;
    suppressed.push({
      event,
      redispatch(provider) {
        if (!isFunction(provider?.dispatch)) rejectArgument('provider', provider, 'the event provider to dispatch on');
        if (spent) return;
        spent = true;
        provider.dispatch(event, target as Exclude<Target, string>, { exceptionCallback });
      },
    });
    return true;
  }
}
