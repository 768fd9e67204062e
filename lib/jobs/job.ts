import { isObservable, type Observable, type Subscription } from 'rxjs';
import { callStack } from '../calling/call-stack.js';
import { type AsyncContext, inContext, within } from '../calling/context.js';
import type { Hooks } from '../calling/hooks.js';
import type { Delivery } from '../delivery/delivery.js';
import type { BusEvent } from '../events/bus-event.js';
import { reportRefusals } from '../failures/report.js';
import { warnOfUnusedEvent, warnOfUnusedResult } from '../failures/unused-result.js';
import type { EffectHandler } from '../listening/listen-options.js';
import { isThenable } from '../support/check.js';
import { CANCELLED, Completion, failed, follow, OK, type Result } from '../support/completion.js';

const NO_HOOKS: Hooks = {};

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
  protected readonly isBackground: boolean;
  /** That of the notification, inside any interceptor. Only a job that outlives the notification has one. */
  protected context: AsyncContext | undefined;
  #state: 'waiting' | 'running' | 'over' = 'waiting';
  #controller: AbortController | undefined;
  #subscription: Subscription | undefined;

  constructor(delivery: Delivery, handler: EffectHandler<BusEvent>, isBackground: boolean) {
    super();
    this.delivery = delivery;
    this.handler = handler;
    this.isBackground = isBackground;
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

  /** Whether its Observable is one that the application's stability does not wait for. */
  protected get mayLast(): boolean {
    return this.isBackground;
  }

  /** Keeps the current async context for all that it does later. */
  keepContext(): void {
    this.context = this.delivery.engine.hooks.capture?.();
  }

  start(): void {
    const outer = callStack.startingJob;
    this.#state = 'running';
    const { signal } = (this.#controller = new AbortController());
    callStack.startingJob = this;
    try {
      const { event, engine } = this.delivery;
      const scope = this.isBackground ? engine.hooks.aroundLastingWork : undefined;
      const returned = within(scope, () => this.handler(event, signal));
      if (isObservable(returned)) this.#subscribe(returned);
      else if (isThenable(returned)) this.followPromise(returned);
      else this.finish({ outcome: 'ok', value: returned });
    } catch (error) {
      this.finish(failed(error));
    } finally {
      callStack.startingJob = outer;
    }
  }

  /** Starts a job that has waited, in the surroundings that its notification had, unless it is no longer wanted. */
  startLate(isWanted: () => boolean): void {
    const { delivery } = this;
    const start = (): void => {
      this.start();
      reportRefusals(delivery, this.handler);
    };
    const startIfWanted = (): void => {
      if (!this.isWaiting || !isWanted()) return this.cancel();
      within(delivery.engine.hooks.aroundListener, () => delivery.inFrameOrAbort(start));
    };
    delivery.reenter(startIfWanted, 'when free', this.context);
  }

  override cancel(): void {
    this.stop(CANCELLED);
  }

  /** Ends the work early with `result`, or with the error that its teardown throws. */
  stop(result: Result): void {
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
    const scope = this.isBackground ? this.delivery.engine.hooks.aroundSubscriber : undefined;
    follow(promise, (result) => within(scope, () => this.finish(result)));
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
    const { aroundLastingWork, aroundSubscriber } = this.mayLast ? this.delivery.engine.hooks : NO_HOOKS;
    const subscription = within(aroundLastingWork, () =>
      source.subscribe({
        next: (value) => void (this.isOver || within(aroundSubscriber, () => this.receive(value))),
        error: (error: unknown) => (result = failed(error)),
      }),
    );
    this.#subscription = subscription;
    if (this.isOver) subscription.unsubscribe();
    // A teardown and not `complete`, so that the source's own teardowns have run before the next job starts.
    else subscription.add(() => void (this.isOver || within(aroundSubscriber, () => this.finish(result))));
  }
}
