import { isObservable, type Observable, type Subscription } from 'rxjs';
import { running } from '../delivery/call-stack.js';
import { CANCELLED, Completion, failed, follow, OK, type Result } from '../delivery/completion.js';
import { type Context, inContext, within } from '../delivery/context.js';
import type { Delivery } from '../delivery/delivery.js';
import { reportRefusals } from '../delivery/failure.js';
import { warnOfUnusedEvent, warnOfUnusedResult } from '../delivery/unused-result.js';
import type { BusEvent } from '../events/bus-event.js';
import { isThenable } from '../support/check.js';
import type { EffectHandler } from './listen-options.js';

let starting: Job | undefined;

/** The job whose handler is the code that runs now, if any. */
export const startingJob = (): Job | undefined => (running.top?.delivery === starting?.delivery ? starting : undefined);

/**
 * The work of one handler for one event.
 *
 *     waiting → running → over
 */
export class Job extends Completion {
  readonly delivery: Delivery;
  /** Called with how it has ended. It has to `settle` the job. */
  onEnd!: (result: Result) => void;
  protected readonly handler: EffectHandler<BusEvent>;
  /** That of the notification, inside any interceptor. Only a job that outlives the notification has one. */
  protected context: Context | undefined;
  #state: 'waiting' | 'running' | 'over' = 'waiting';
  #controller: AbortController | undefined;
  #subscription: Subscription | undefined;

  constructor(delivery: Delivery, handler: EffectHandler<BusEvent>) {
    super();
    this.delivery = delivery;
    this.handler = handler;
  }

  get isWaiting(): boolean {
    return this.#state === 'waiting';
  }

  /** Whether it stands in the way of the next event under `'switch'` and `'exhaust'`. */
  get isRunning(): boolean {
    return this.#state === 'running';
  }

  protected get isOver(): boolean {
    return this.#state === 'over';
  }

  /** Keeps the current async context for all that it does later. */
  keepContext(): void {
    this.context = this.delivery.host.hooks.capture?.();
  }

  start(): void {
    const outer = starting;
    this.#state = 'running';
    this.#controller = new AbortController();
    // eslint-disable-next-line @typescript-eslint/no-this-alias
    starting = this;
    try {
      const returned = this.handler(this.delivery.event, this.#controller.signal);
      if (isObservable(returned)) this.#subscribe(returned);
      else if (isThenable(returned)) this.followPromise(returned);
      else this.finish({ outcome: 'ok', value: returned });
    } catch (error) {
      this.finish(failed(error));
    } finally {
      starting = outer;
    }
  }

  /** Starts a job that has waited, in the surroundings that its notification had. */
  startLate(): void {
    const { delivery } = this;
    const start = (): void => {
      this.start();
      reportRefusals(delivery, this.handler);
    };
    delivery.noteWait();
    inContext(this.context, () => within(delivery.host.hooks.aroundListener, () => delivery.runInFrame(start)));
  }

  override cancel(): void {
    this.stop(CANCELLED);
  }

  /** Ends the work early with `result`, or with the error that its teardown throws. */
  protected stop(result: Result): void {
    if (this.isOver) return;
    const { isRunning } = this;
    this.#state = 'over';
    try {
      if (isRunning) inContext(this.context, () => this.#tearDown());
    } catch (error) {
      result = failed(error);
    }
    this.onEnd(result);
  }

  protected followPromise(promise: PromiseLike<unknown>): void {
    follow(promise, (result) => this.finish(result));
  }

  /** The Observable has emitted. */
  protected receive(value: unknown): void {
    warnOfUnusedEvent(value, this.handler, this.delivery.event);
  }

  /** The handler's work has come to its own end. */
  protected finish(result: Result): void {
    if (this.isOver) return;
    warnOfUnusedResult(result.value, this.handler, this.delivery.event);
    this.#state = 'over';
    this.onEnd(result.outcome === 'failed' ? result : OK);
  }

  #tearDown(): void {
    this.#controller!.abort();
    this.#subscription?.unsubscribe();
  }

  #subscribe(source: Observable<unknown>): void {
    // The handler itself may have cancelled its job, as by dispatching again under 'switch'.
    if (this.isOver) return;
    let result = OK;
    const subscription = source.subscribe({
      next: (value) => void (this.isOver || this.receive(value)),
      error: (error: unknown) => (result = failed(error)),
    });
    this.#subscription = subscription;
    if (this.isOver) subscription.unsubscribe();
    // A teardown and not `complete`, so that the source's own teardowns have run before the next job starts.
    else subscription.add(() => this.finish(result));
  }
}
