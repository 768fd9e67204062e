import type { ListenerClass } from '../events/listener-class.js';
import type { Route } from './route.js';

const childrenFirst = (one: Route, other: Route): number =>
  one.direction === other.direction ? one.serial - other.serial : one.direction === 'inherit' ? -1 : 1;

/** The routes that lead away from one provider, by what they carry. A dispatch so pays only for those that it takes. */
export class RouteTable {
  readonly #byType = new Map<ListenerClass, Set<Route>>();
  readonly #forAll = new Set<Route>();

  get isEmpty(): boolean {
    return this.#forAll.size + this.#byType.size === 0;
  }

  add(route: Route): void {
    if (route.types === 'all') this.#forAll.add(route);
    else
      for (const type of route.types) this.#byType.set(type, (this.#byType.get(type) ?? new Set<Route>()).add(route));
  }

  delete(route: Route): void {
    if (route.types === 'all') return void this.#forAll.delete(route);
    for (const type of route.types) {
      const routes = this.#byType.get(type)!;
      routes.delete(route);
      if (routes.size === 0) this.#byType.delete(type);
    }
  }

  has(listenerClass: ListenerClass): boolean {
    return this.#forAll.size > 0 || this.#byType.has(listenerClass);
  }

  /** The routes that an event takes: to the children in the order of their links, then to the parents. */
  get(listenerClass: ListenerClass): Route[] {
    return [...this.#forAll, ...(this.#byType.get(listenerClass) ?? [])].sort(childrenFirst);
  }
}
