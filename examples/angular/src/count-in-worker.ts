import type { EventProvider } from 'rx-jeve';
import { bridge, overPort } from 'rx-jeve/bridge';
import { filter, map, merge, type Subscription, take, takeUntil, timer } from 'rxjs';
import { primes } from './events';

const START_SECONDS = 8;

/**
 * Starts a worker that counts primes, and bridges to it. A bridge waits for its far side without a limit, so this
 * closes it if the worker fails or does not start. That fails the count which waits, and later ones get no answer.
 */
export function countInWorker(events: EventProvider, onFailure: (reason: string) => void): Subscription {
  const worker = new Worker(new URL('./primes.worker', import.meta.url), { type: 'module' });
  const toWorker = bridge(events, overPort(worker), { send: primes.requested, receive: primes.counted });
  toWorker.add(() => worker.terminate());

  const failed$ = toWorker.errors$.pipe(
    map(({ cause, message }) => (cause instanceof ErrorEvent ? cause.message : message)),
  );
  const overdue$ = timer(START_SECONDS * 1000).pipe(
    takeUntil(toWorker.status$.pipe(filter((status) => status !== 'connecting'))),
    map(() => `it did not start within ${START_SECONDS} seconds`),
  );
  merge(failed$, overdue$)
    .pipe(take(1))
    .subscribe((reason) => {
      onFailure(reason);
      toWorker.unsubscribe();
    });
  return toWorker;
}
