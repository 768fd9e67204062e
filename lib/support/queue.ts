const KEPT_ROOM = 1024;

/** First in, first out, in constant time. `Array.prototype.shift` takes linear time on a long array. */
export class Queue<Item> {
  /** A ring, whose length is a power of two. */
  #items: (Item | undefined)[] = [undefined];
  #head = 0;
  #size = 0;

  get size(): number {
    return this.#size;
  }

  push(item: Item): void {
    if (this.#size === this.#items.length) this.#grow();
    this.#items[(this.#head + this.#size) & (this.#items.length - 1)] = item;
    this.#size++;
  }

  /** The oldest item, which stays. */
  peek(): Item | undefined {
    return this.#items[this.#head];
  }

  /** Takes the oldest item, of which there must be one. */
  take(): Item {
    const item = this.#items[this.#head]!;
    this.#items[this.#head] = undefined;
    this.#head = (this.#head + 1) & (this.#items.length - 1);
    // The room of a large burst is given back.
    if (--this.#size === 0 && this.#items.length > KEPT_ROOM) this.clear();
    return item;
  }

  clear(): void {
    this.#items = [undefined];
    this.#head = 0;
    this.#size = 0;
  }

  #grow(): void {
    const items = this.#items;
    this.#items = items.slice(this.#head).concat(items.slice(0, this.#head), new Array<undefined>(items.length));
    this.#head = 0;
  }
}

/** Takes all items, oldest first. It is no method, so that only bridges bundle it. */
export const takeAll = <Item>(queue: Queue<Item>): Item[] => Array.from({ length: queue.size }, () => queue.take());
