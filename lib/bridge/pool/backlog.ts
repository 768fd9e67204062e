/** What can wait in a backlog. The links belong to the backlog. */
export interface Waiting<Item> {
  /** Older items have lower numbers. */
  readonly order: number;
  previous?: Item | undefined;
  next?: Item | undefined;
}

/** Items that wait, oldest first. It is a linked list, so that one that is cancelled leaves at once. */
export class Backlog<Item extends Waiting<Item>> {
  first: Item | undefined;
  #last: Item | undefined;

  /** Adds a new item at the end, or puts one that has come back in its place near the front. */
  add(item: Item): void {
    let next = this.#last && item.order < this.#last.order ? this.first : undefined;
    while (next && next.order < item.order) next = next.next;
    this.#join(next ? next.previous : this.#last, item);
    this.#join(item, next);
  }

  remove(item: Item): void {
    this.#join(item.previous, item.next);
    item.previous = item.next = undefined;
  }

  #join(previous: Item | undefined, next: Item | undefined): void {
    if (previous) previous.next = next;
    else this.first = next;
    if (next) next.previous = previous;
    else this.#last = previous;
  }
}
