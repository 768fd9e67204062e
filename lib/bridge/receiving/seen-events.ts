/** The route by which each of some events first came. */
export class SeenEvents {
  readonly #routes = new Map<string, string>();
  /** What has come by `#lastRoute` since another was used. With one route in, no key is ever hashed. */
  #unindexed: string[] = [];
  #lastRoute = '';

  get size(): number {
    return this.#routes.size + this.#unindexed.length;
  }

  /** Whether the event of this key first came by a route other than `route`. */
  cameByAnother(key: string, route: string): boolean {
    this.#switchTo(route);
    return this.#routes.size > 0 && (this.#routes.get(key) ?? route) !== route;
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
