import { isObservable, type Observable, type Subscription } from 'rxjs';
import type { Delivery } from '../delivery/delivery.js';
import { type Failure, follow, Work } from '../delivery/work.js';
import type { BusEvent } from '../events/bus-event.js';
import { isThenable } from '../support/check.js';
import type { EffectHandler } from './listen-options.js';

/** The work of one handler for one event. */
export class Job {
  readonly work = new Work();
  readonly #onEnd: (job: Job, failure: Failure | undefined) => void;
  #controller: AbortController | undefined;
  #subscription: Subscription | undefined;
  #over = false;

  /** @param delivery - Absent if the handler is called outside of one, as in a retry. */
  constructor(
    readonly event: BusEvent,
    readonly delivery: Delivery | undefined,
    onEnd: (job: Job, failure: Failure | undefined) => void,
  ) {
    this.#onEnd = onEnd;
  }

  start(handler: EffectHandler<BusEvent>): void {
    if (this.#over) return;
    this.#controller = new AbortController();
    try {
      const result = handler(this.event, this.#controller.signal);
      if (isObservable(result)) this.#subscribe(result);
      else if (isThenable(result)) follow(result, (failure) => this.#end(failure));
      else this.#end(undefined);
    } catch (error) {
      this.#end({ error });
    }
  }

  /** Cancelled work counts as done, unless its teardown throws. */
  cancel(): void {
    if (this.#over) return;
    this.#over = true;
    let failure: Failure | undefined;
    try {
      this.#controller?.abort();
      this.#subscription?.unsubscribe();
    } catch (error) {
      failure = { error };
    }
    this.#onEnd(this, failure);
  }

  #subscribe(source: Observable<unknown>): void {
    // The handler itself may have cancelled its job, as by dispatching again under 'switch'.
    if (this.#over) return;
    let failure: Failure | undefined;
    const subscription = source.subscribe({ error: (error: unknown) => (failure = { error }) });
    this.#subscription = subscription;
    if (this.#over) subscription.unsubscribe();
    // A teardown and not `complete`, so that the source's own teardowns have run before the next job starts.
    else subscription.add(() => this.#end(failure));
  }

  #end(failure: Failure | undefined): void {
    if (this.#over) return;
    this.#over = true;
    this.#onEnd(this, failure);
  }
}
