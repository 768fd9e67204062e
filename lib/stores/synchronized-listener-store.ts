import { BehaviorSubject, type Observable } from 'rxjs';
import type { ListenerClass } from '../events/listener-class.js';
import { checkType, reject } from '../support/check.js';
import { latest } from '../support/latest.js';
import type {
  Listener,
  ListenerStore,
  ListenerSubscription,
  NotListenerClass,
  OptionsOf,
  Transactional,
} from './listener-store.js';

/** Wraps any store and runs each operation through `modify` or `read`, so that no stream shows half a change. */
export abstract class AbstractSynchronizedListenerStore<Store extends ListenerStore = ListenerStore>
  implements ListenerStore<OptionsOf<Store>>, Transactional
{
  /** The store behind this view. */
  declare protected readonly wrapped: Store;
  readonly #transactions = new BehaviorSubject(0);
  #reads = 0;

  constructor(wrapped: Store) {
    checkType(wrapped?.add, 'wrapped.add');
    this.wrapped = wrapped;
  }

  /** Runs a change. This view's `snapshots` hold back until the outermost one ends, even by throwing. */
  protected modify<Result>(transaction: () => Result): Result {
    checkType(transaction, 'transaction');
    if (this.#reads) reject('modify', 'called outside read');
    const transactions = this.#transactions;
    transactions.next(transactions.value + 1);
    try {
      return transaction();
    } finally {
      transactions.next(transactions.value - 1);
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
    return this.modify(transaction);
  }

  get<L extends object>(listenerClass: ListenerClass<L>): Observable<L> {
    return this.read(() => this.wrapped.get(listenerClass));
  }

  snapshots<L extends object>(listenerClass: ListenerClass<L>): Observable<readonly L[]> {
    return this.read(() => latest(this.wrapped.snapshots(listenerClass), this.#transactions));
  }

  isSequential(): boolean {
    return this.read(() => this.wrapped.isSequential());
  }

  add<L extends object>(listener: L & NotListenerClass, options?: OptionsOf<Store>): ListenerSubscription;
  add<L extends object>(
    listenerClass: ListenerClass<L>,
    listener: NoInfer<L> & Listener,
    options?: OptionsOf<Store>,
  ): ListenerSubscription;
  add(...args: unknown[]): ListenerSubscription {
    return this.modify(() => this.wrapped.add(...(args as [object])));
  }

  remove(listener: object | null | undefined): void;
  remove<L extends object>(
    listenerClass: ListenerClass<L> | null | undefined,
    listener: NoInfer<L> | null | undefined,
  ): void;
  remove(...args: unknown[]): void {
    this.modify(() => this.wrapped.remove(...(args as [object])));
  }

  clearAll(listenerClass?: ListenerClass | null): void;
  clearAll(...args: unknown[]): void {
    this.modify(() => this.wrapped.clearAll(...(args as [])));
  }

  close(): void {
    this.modify(() => this.wrapped.close());
  }

  synchronizedView(): this {
    return this;
  }
}

/** The view that the built-in stores hand out. It needs nothing that the abstract class lacks. */
export const SynchronizedView = AbstractSynchronizedListenerStore as unknown as new (wrapped: ListenerStore) => object;
