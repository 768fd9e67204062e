/** The route by which each of some events first came. */
export class SeenEvents {
  readonly #routes = new Map<string, string>();
  /** What has come by `#lastRoute` since another was used. With one route in, no key is ever hashed. */
  #unindexed: string[] = [];
  #lastRoute = '';

  get size(): number {
    return this.#routes.size + this.#unindexed.length;
  }

  /** The route by which the event of this key first came, if that is not `route`. */
  otherRouteOf(key: string, route: string): string | undefined {
    this.#switchTo(route);
    const first = this.#routes.size > 0 ? this.#routes.get(key) : undefined;
    return first === route ? undefined : first;
  }

  add(key: string, route: string): void {
    this.#switchTo(route);
    this.#unindexed.push(key);
  }

  #switchTo(route: string): void {
    if (route === this.#lastRoute) return;
    for (const key of this.#unindexed) this.#routes.set(key, this.#lastRoute);
    this.#unindexed = [];
    this.#lastRoute = route;
  }
}
