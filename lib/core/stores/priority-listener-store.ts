import type { ListenerClass } from '../events/listener-class.js';
import { parameterFor, rejectArgument } from '../../support/check.js';
import { AbstractListenerStore } from './abstract-listener-store.js';
import type { PriorityOptions } from './listener-store.js';
import type { Registration } from './registration.js';
import type { Ordering } from './registration-list.js';

function checkPriority(priority: number, parameter: string, listenerClass?: ListenerClass): number {
  if (typeof priority === 'number' && !Number.isNaN(priority)) return priority;
  rejectArgument(parameterFor(parameter, listenerClass), priority, 'a number');
}

/** The index behind all that have the same priority or a lower one. */
function placeByPriority(ordered: readonly Registration[], { priority }: Registration): number {
  let low = 0;
  let high = ordered.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (ordered[middle]!.priority <= priority) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Gives listeners with lower priorities first, and ties in the order in which they were added. */
export class PriorityListenerStore extends AbstractListenerStore<PriorityOptions | number> {
  readonly #defaultPriority: number;

  /** Makes a store in which listeners that are added without a priority get `defaultPriority`. */
  constructor(defaultPriority = 0) {
    super();
    this.#defaultPriority = checkPriority(defaultPriority, 'defaultPriority');
  }

  isSequential(): boolean {
    return false;
  }

  protected override priorityOf(requested = this.#defaultPriority, listenerClass?: ListenerClass): number {
    return checkPriority(requested, 'priority', listenerClass);
  }

  protected override order(registrations: Registration[]): readonly Registration[] {
    // The sort is stable, and takes the NaN of two equal infinities as a tie.
    return registrations.sort((first, second) => first.priority - second.priority);
  }

  /** @internal */
  protected override '~placing'(): Ordering['place'] {
    return this.order === PriorityListenerStore.prototype.order ? placeByPriority : undefined;
  }
}
