import { checkType, reject } from '../support/check.js';
import { AbstractListenerStore } from './abstract-listener-store.js';
import type { PriorityOptions } from './listener-store.js';
import type { Registration } from './registration.js';

const checkPriority = (priority: number, parameter: string): number =>
  isNaN(checkType(priority, parameter, 'number')) ? reject(parameter, 'a number') : priority;

/** Gives listeners with lower priorities first, and ties in the order in which they were added. */
export class PriorityListenerStore extends AbstractListenerStore<PriorityOptions | number> {
  readonly #defaultPriority: number;

  /** @param defaultPriority - For listeners that are added without a priority. */
  constructor(defaultPriority = 0) {
    super();
    this.#defaultPriority = checkPriority(defaultPriority, 'defaultPriority');
  }

  isSequential(): boolean {
    return false;
  }

  protected override priorityOf(requested = this.#defaultPriority): number {
    return checkPriority(requested, 'priority');
  }

  protected override order(registrations: Registration[]): readonly Registration[] {
    // The sort is stable, and takes the NaN of two equal infinities as a tie.
    return registrations.sort((first, second) => first.priority - second.priority);
  }
}
