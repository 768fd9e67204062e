import { fromEvent, of, type Subscription } from 'rxjs';

const waiting = /* @__PURE__ */ new WeakMap<AbortSignal, { all: Set<Subscription>; listening: Subscription }>();

/** Unsubscribes `subscription` when `signal` aborts, or now if it has. Any number of them share one listener. */
export function endOnAbort(subscription: Subscription, signal: AbortSignal | undefined): void {
  if (signal?.aborted) return subscription.unsubscribe();
  if (!signal) return;
  // Each is ended by a subscriber of its own, so that RxJS reports a teardown that throws, and goes on.
  const endAll = (): void => [...all].forEach((each) => of(each).subscribe(() => each.unsubscribe()));
  const { all, listening } = waiting.get(signal) ?? {
    all: new Set<Subscription>(),
    listening: fromEvent(signal, 'abort').subscribe(endAll),
  };
  waiting.set(signal, { all: all.add(subscription), listening });
  subscription.add(() => {
    all.delete(subscription);
    if (all.size > 0) return;
    waiting.delete(signal);
    listening.unsubscribe();
  });
}
