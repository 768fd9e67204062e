import { type BehaviorSubject, Observable } from 'rxjs';

/**
 * Passes on each new state without ever re-entering the subscriber: a state that arrives while it runs, or while
 * `holds` is above zero, waits and may be replaced by a newer one. So the last state it sees is the true one.
 */
export const latest = <State>(states: Observable<State>, holds?: BehaviorSubject<number>): Observable<State> =>
  new Observable((subscriber) => {
    let state: State;
    let seen: State;
    let emitting: boolean;
    let ended: boolean;
    const catchUp = (): void => {
      if (emitting || holds?.value) return;
      emitting = true;
      while (seen !== state) subscriber.next((seen = state));
      emitting = false;
      if (ended) subscriber.complete();
    };
    subscriber.add(holds?.subscribe(catchUp));
    return states.subscribe({
      next(next) {
        state = next;
        catchUp();
      },
      error: (error) => subscriber.error(error),
      complete() {
        ended = true;
        catchUp();
      },
    });
  });
