import { Subscription } from 'rxjs';
import { runAll } from '../support/run-all.js';
import type { ListenerSubscription } from './listener-store.js';

/** The subscription that `add` returns. */
export class Handle extends Subscription implements ListenerSubscription {
  /** It is no teardown, since RxJS would wrap its error in an `UnsubscriptionError`. */
  private release: (() => void) | undefined;

  /** Without `release`, it is the closed handle of a registration that was never made. */
  constructor(release?: () => void) {
    super();
    this.release = release;
    this.closed = release === undefined;
  }

  override unsubscribe(): void {
    if (this.release) this.release();
    else super.unsubscribe();
  }

  /** Notes that the registration is gone, so that `unsubscribe` only closes and the handle keeps nothing alive. */
  spend(): void {
    this.release = undefined;
  }

  [Symbol.dispose](): void {
    this.unsubscribe();
  }
}

/** Makes a registration for each item, or none if one fails. Their one handle closes when the last is gone. */
export function addAll<Item>(items: readonly Item[], add: (item: Item) => ListenerSubscription): ListenerSubscription {
  const open = new Set<ListenerSubscription>();
  const removals = () => [...open].map((part) => () => part.unsubscribe());
  try {
    for (const item of items) open.add(add(item));
  } catch (error) {
    runAll(removals(), [error]);
  }
  if (open.size <= 1) return [...open][0] ?? new Handle();

  const handle = new Handle(() => runAll(removals()));
  for (const part of [...open]) {
    part.add(() => {
      open.delete(part);
      if (open.size > 0) return;
      handle.spend();
      handle.unsubscribe();
    });
  }
  return handle;
}
