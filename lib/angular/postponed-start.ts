import type { PendingTasks } from '@angular/core';
import {
  asapScheduler,
  dematerialize,
  materialize,
  Observable,
  type ObservableNotification,
  type Subscription,
} from 'rxjs';

/** Holds what a source gives during its subscription, and all that follows it, for a microtask that holds stability. */
export class PostponedStart {
  readonly #tasks: PendingTasks | null;
  /** Its end, by whatever cause, lets the values go. */
  #action: Subscription | undefined;

  constructor(tasks: PendingTasks | null) {
    this.#tasks = tasks;
  }

  hold<Value>(source: Observable<Value>): Observable<Value> {
    return new Observable<ObservableNotification<Value>>((subscriber) => {
      let held: ObservableNotification<Value>[] | undefined = [];
      subscriber.add(source.pipe(materialize()).subscribe((each) => (held ? held.push(each) : subscriber.next(each))));
      if (held.length === 0) return void (held = undefined);

      const endTask = this.#tasks?.add();
      // The scheduler keeps a marble test on virtual time. Its action also ends if another one throws before it.
      this.#action = asapScheduler.schedule(() => this.release());
      this.#action.add(() => {
        for (const each of held!) subscriber.next(each);
        held = undefined;
        endTask?.();
      });
      return this.#action;
    }).pipe(dematerialize());
  }

  /** Lets the values go now. */
  release(): void {
    this.#action?.unsubscribe();
  }
}
