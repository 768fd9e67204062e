import type { DestroyRef } from '@angular/core';
import { engineOf } from '../core/delivery/engine-of.js';
import type { BusEvent, PayloadEvent } from '../index.js';
import type { Bus } from './event-bus.js';

const arraysIn = (owner: object): unknown[][] => Object.values(owner).filter(Array.isArray);

/**
 * Closes a bus after the other `onDestroy` callbacks of its injector, so that what they dispatch can still bubble.
 *
 * Angular runs callbacks in the order of their registration, in which the bus is first, and takes no new one while it
 * destroys. So ours goes to the end of Angular's own list, which is known by what it holds. Where that list is not
 * found, the bus closes in its turn.
 */
export function closeLast(destroyRef: DestroyRef, bus: Bus): void {
  const close = (): void => bus.close();
  const postpone = (): void => {
    if (!callbacks) return close();
    callbacks.push(close);
    // A callback that throws ends Angular's loop.
    void Promise.resolve().then(close);
  };
  destroyRef.onDestroy(postpone);
  const lists = arraysIn(destroyRef);
  const callbacks = [...lists, ...lists.flatMap(arraysIn)].find((list) => list.includes(postpone));
}

/** A scheduled bus closes before it could deliver a farewell, so one that is to bubble goes straight to `parent`. */
export function forwardFarewells(destroyRef: DestroyRef, bus: Bus, parent: Bus): void {
  const engine = engineOf(bus);
  const dispatch = bus.dispatch as (...args: unknown[]) => void;
  bus.dispatch = (...args: unknown[]): void => {
    const routes = destroyRef.destroyed ? engine.links?.routes.get((args[0] as BusEvent)?.listenerClass) : undefined;
    if (routes?.some(({ direction }) => direction === 'bubble')) parent.dispatch(...(args as [PayloadEvent]));
    else dispatch(...args);
  };
}
