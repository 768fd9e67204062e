import { Observable } from 'rxjs';

/** Returns true if an update must wait, and then calls `update` when it need wait no longer. */
export type Gate = (update: () => void) => boolean;

/**
 * Emits what `read` returns whenever `changes` signals that it may differ. It never re-enters a subscriber: a change
 * made while that runs, or while `gate` is shut, waits and may be overtaken. So the last state seen is the true one,
 * and a state that nobody will see is never read.
 */
export function latest<State>(changes: Observable<unknown>, read: () => State, gate?: Gate): Observable<State> {
  return new Observable((subscriber) => {
    let current = read;
    let seen: State | undefined;
    let emitting = false;
    let ended = false;

    function update(): void {
      if (emitting || gate?.(update)) return;
      emitting = true;
      try {
        for (let state = current(); state !== seen && !subscriber.closed; state = current()) {
          seen = state;
          subscriber.next(state);
        }
        if (ended) subscriber.complete();
      } catch (error) {
        subscriber.error(error);
      } finally {
        emitting = false;
      }
    }

    function end(): void {
      const last = read();
      current = () => last;
      ended = true;
      update();
    }

    return changes.subscribe({ next: update, error: (error) => subscriber.error(error), complete: end });
  });
}
