import { Observable } from 'rxjs';
import type { Engine } from '../delivery/engine.js';

/** A stream for users: it is no `Subject`, and its subscribers are called as the hooks want. */
export function output<T>(engine: Engine, stream: Observable<T>): Observable<T> {
  return new Observable((subscriber) => {
    const { aroundSubscriber } = engine.hooks;
    if (!aroundSubscriber) return stream.subscribe(subscriber);
    return stream.subscribe({
      next: (value) => aroundSubscriber(() => subscriber.next(value)),
      error: (error) => aroundSubscriber(() => subscriber.error(error)),
      complete: () => subscriber.complete(),
    });
  });
}

/** The same for a stream that lasts until the provider closes. */
export function lastingOutput<T>(engine: Engine, stream: Observable<T>): Observable<T> {
  return new Observable((subscriber) => {
    const entry = engine.onComplete.add(() => subscriber.complete());
    subscriber.add(() => entry.remove());
    return output(engine, stream).subscribe(subscriber);
  });
}
