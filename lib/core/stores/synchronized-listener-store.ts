import { defer, type Observable, tap } from 'rxjs';
import type { ListenerClass } from '../events/listener-class.js';
import { checkFunction, isFunction, reject, rejectArgument } from '../../support/check.js';
import { type Gate, latest } from '../../support/latest.js';
import type { Snapshots } from './changes.js';
import type {
  Listener,
  ListenerStore,
  ListenerSubscription,
  NotListenerClass,
  OptionsOf,
  Transactional,
} from './listener-store.js';
import { checkAttached } from './store-arguments.js';

/** Wraps any store and runs each operation through `modify` or `read`, so that no stream shows half a change. */
export abstract class AbstractSynchronizedListenerStore<Store extends ListenerStore = ListenerStore>
  implements ListenerStore<OptionsOf<Store>>, Transactional
{
  /** The store behind this view. */
  declare protected readonly wrapped: Store;
  /** The updates of the `snapshots` streams that wait for the outermost transaction. */
  readonly #heldBack = new Set<() => void>();
  #transactions = 0;
  #reads = 0;

  readonly #gate: Gate = (update) => {
    if (this.#transactions > 0) this.#heldBack.add(update);
    return this.#transactions > 0;
  };

  /** Makes a view of `wrapped`. */
  constructor(wrapped: Store) {
    if (!isFunction(wrapped?.add)) rejectArgument('wrapped', wrapped, 'the listener store to wrap');
    this.wrapped = wrapped;
  }

  /** Runs a change. This view's `snapshots` hold back until the outermost one ends, even by throwing. */
  protected modify<Result>(transaction: () => Result): Result {
    checkFunction(transaction, 'transaction');
    if (this.#reads > 0)
      reject('the store cannot be changed inside read.', 'Make the change afterwards, or use modify.');
    this.#transactions++;
    try {
      return transaction();
    } finally {
      if (--this.#transactions === 0) this.#release();
    }
  }

  /** Runs a query. A write through this view inside it throws. */
  protected read<Result>(supplier: () => Result): Result {
    this.#reads++;
    try {
      return supplier();
    } finally {
      this.#reads--;
    }
  }

  transaction<Result>(transaction: () => Result): Result {
    return checkAttached(this).modify(transaction);
  }

  get<L extends object>(listenerClass: ListenerClass<L>): Observable<L> {
    return checkAttached(this).read(() => this.wrapped.get(listenerClass));
  }

  snapshots<L extends object>(listenerClass: ListenerClass<L>): Observable<readonly L[]> {
    const lists: Snapshots<L> = checkAttached(this).read(() => this.wrapped.snapshots(listenerClass));
    return lists['~behind']?.(this.#gate) ?? holdBack(lists, this.#gate);
  }

  isSequential(): boolean {
    return checkAttached(this).read(() => this.wrapped.isSequential());
  }

  add<L extends object>(listener: L & NotListenerClass, options?: OptionsOf<Store>): ListenerSubscription;
  add<L extends object>(
    listenerClass: ListenerClass<L>,
    listener: NoInfer<L> & Listener,
    options?: OptionsOf<Store>,
  ): ListenerSubscription;
  add(...args: unknown[]): ListenerSubscription {
    return checkAttached(this).modify(() => this.wrapped.add(...(args as [object])));
  }

  remove(listener: object | null | undefined): void;
  remove<L extends object>(
    listenerClass: ListenerClass<L> | null | undefined,
    listener: NoInfer<L> | null | undefined,
  ): void;
  remove(...args: unknown[]): void {
    checkAttached(this).modify(() => this.wrapped.remove(...(args as [object])));
  }

  clearAll(listenerClass?: ListenerClass | null): void;
  clearAll(...args: unknown[]): void {
    checkAttached(this).modify(() => this.wrapped.clearAll(...(args as [])));
  }

  close(): void {
    checkAttached(this).modify(() => this.wrapped.close());
  }

  synchronizedView(): this {
    return this;
  }

  /** @internal Keeps Vue from wrapping the view in a proxy, behind which its `#` members would throw. */
  get [Symbol.toStringTag](): string {
    return 'ListenerStore';
  }

  #release(): void {
    for (const update of this.#heldBack) {
      this.#heldBack.delete(update);
      update();
    }
  }
}

/** Puts `gate` behind the snapshots of a foreign store. */
const holdBack = <List>(lists: Observable<List>, gate: Gate): Observable<List> =>
  defer(() => {
    let last: List;
    return latest(lists.pipe(tap((list) => (last = list))), () => last, gate);
  });

/** The view that the built-in stores hand out. */
export class SynchronizedView extends AbstractSynchronizedListenerStore {
  /** Reading through this view adds nothing, so a provider may read the store. */
  get '~wrapped'(): ListenerStore {
    return this.wrapped;
  }
}
