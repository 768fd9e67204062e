import { checkType } from '../support/check.js';
import { BusEvent, type Origin } from './bus-event.js';
import type { Dispatcher, ExceptionCallback, Target } from './dispatcher.js';
import { checkListenerClass, type ListenerClass } from './listener-class.js';

/** A dispatch that `preventCascade` held back. */
export interface SuppressedEvent {
  /** The event that was not delivered. */
  readonly event: BusEvent;
  /** Dispatches it with its original target and options. Only the first call has an effect. */
  redispatch(provider: Dispatcher): void;
}

/** An event that, on the synchronous provider, knows its cause and can hold back the events that it would cause. */
export class SequentialEvent<Source = unknown, L extends object = object> extends BusEvent<Source, L> {
  #cause: BusEvent | undefined;
  #prevented: Set<ListenerClass> | undefined;
  readonly #suppressed: SuppressedEvent[] = [];

  /** The event that was being delivered when this one was dispatched. */
  get cause(): BusEvent | undefined {
    return this.#cause;
  }

  /** What `preventCascade` has held back, in dispatch order. */
  get suppressed(): readonly SuppressedEvent[] {
    return this.#suppressed;
  }

  /** Suppresses events of a class, by default this event's own, that are dispatched during its delivery. */
  preventCascade(listenerClass: ListenerClass = this.listenerClass): void {
    checkListenerClass(listenerClass);
    (this.#prevented ??= new Set()).add(listenerClass);
  }

  /** @internal */
  override '~begin'(origin: Origin, delivery: { readonly causes?: readonly BusEvent[] }): void {
    super['~begin'](origin, delivery);
    this.#cause = delivery.causes?.[0];
  }

  /** @internal Says whether it has held back this nested dispatch. */
  '~suppress'(event: BusEvent, target: Target, exceptionCallback: ExceptionCallback | undefined): boolean {
    if (!this.#prevented?.has(event.listenerClass)) return false;
    let spent = false;
    this.#suppressed.push({
      event,
      redispatch(provider) {
        checkType(provider?.dispatch, 'provider.dispatch');
        if (spent) return;
        spent = true;
        provider.dispatch(event, target as Exclude<Target, string>, { exceptionCallback });
      },
    });
    return true;
  }
}
