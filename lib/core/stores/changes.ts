import { map, Observable, type Subscriber } from 'rxjs';
import type { ListenerClass } from '../events/listener-class.js';
import { wrapperOf } from '../events/listener-info.js';
import { type Gate, latest } from '../../support/latest.js';

/** The `snapshots` of a built-in store. A view puts its gate in front of them, so held-back lists are never made. */
export type Snapshots<L> = Observable<readonly L[]> & { '~behind'?(gate: Gate): Observable<readonly L[]> };

/** A copy of a list for users, who see the listener and not its proxy. */
export const shown = (list: readonly object[]): object[] =>
  list.map((called) => {
    const wrapper = wrapperOf(called);
    return wrapper?.notify ? wrapper.listener! : called;
  });

/** Tells the subscribers of one store's `snapshots` of changes, each only of those to its class. */
export class Changes {
  readonly #watchers = new Map<ListenerClass, Set<Subscriber<void>>>();

  /** A copy of the list that `read` returns: at once, and after each change. */
  snapshots(listenerClass: ListenerClass, read: () => readonly object[]): Snapshots<object> {
    const signals = new Observable<void>((watcher) => {
      const watchers = this.#watchers.get(listenerClass) ?? new Set();
      this.#watchers.set(listenerClass, watchers.add(watcher));
      watcher.add(() => {
        watchers.delete(watcher);
        if (watchers.size === 0) this.#watchers.delete(listenerClass);
      });
      watcher.next();
    });
    const behind = (gate?: Gate) => latest(signals, read, gate).pipe(map(shown));
    return Object.assign(behind(), { '~behind': behind });
  }

  announce(listenerClass: ListenerClass): void {
    for (const watcher of this.#watchers.get(listenerClass) ?? []) watcher.next();
  }

  complete(): void {
    for (const watcher of [...this.#watchers.values()].flatMap((watchers) => [...watchers])) watcher.complete();
  }
}
