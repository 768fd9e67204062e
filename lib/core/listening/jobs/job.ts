import { isObservable, type Observable, UnsubscriptionError } from 'rxjs';
import { callStack } from '../../delivery/calling/call-stack.js';
import { type AsyncContext, inContext, within } from '../../delivery/calling/context.js';
import type { Hooks } from '../../delivery/calling/hooks.js';
import type { Delivery } from '../../delivery/delivery.js';
import type { BusEvent } from '../../events/bus-event.js';
import { listenerName } from '../../events/listener-info.js';
import { reportRefusals } from '../../delivery/failures/report.js';
import { warnOfForeignWork, warnOfUnusedEvent, warnOfUnusedResult } from '../../delivery/failures/unused-result.js';
import type { EffectHandler } from '../listen-options.js';
import { isThenable } from '../../../support/check.js';
import { CANCELLED, Completion, failed, follow, OK, type Result } from '../../../support/completion.js';
import { DEV } from '../../../support/dev.js';
import { log } from '../../../support/log.js';
import { WorkSubscriber } from './work-subscriber.js';

const NO_HOOKS: Hooks = {};

/** The platform's own reason, from the first cancellation. Making one for each would double the time of a `'switch'`. */
let abortReason: unknown;

function abort(controller: AbortController): void {
  controller.abort(abortReason);
  if (abortReason !== undefined) return;
  abortReason = controller.signal.reason;
  // Until it is read, the stack trace keeps this job and its provider alive.
  void (abortReason as Error | undefined)?.stack;
}

/**
 * The work of one handler for one event.
 *
 *     waiting → running → over
 */
export class Job extends Completion {
  readonly delivery: Delivery;
  /** Its neighbours in its lane, and whether that lets it run. The lane alone writes these. */
  previous: Job | undefined;
  next: Job | undefined;
  hasTurn = false;
  /** Called with how it has ended. It has to `settle` the job. */
  onEnd!: (result: Result) => void;
  protected readonly handler: EffectHandler<BusEvent>;
  protected readonly isBackground: boolean;
  /** That of the notification, inside any interceptor. Only a job that outlives the notification has one. */
  protected context: AsyncContext | undefined;
  #state: 'waiting' | 'running' | 'over' = 'waiting';
  #controller: AbortController | undefined;
  #subscriber: WorkSubscriber | undefined;

  constructor(delivery: Delivery, handler: EffectHandler<BusEvent>, isBackground: boolean) {
    super();
    this.delivery = delivery;
    this.handler = handler;
    this.isBackground = isBackground;
  }

  get isWaiting(): boolean {
    return this.#state === 'waiting';
  }

  /** Whether it makes `'exhaust'` drop the next event. */
  get isRunning(): boolean {
    return this.#state === 'running';
  }

  /** Whether `'switch'` has to cancel it for the next event. */
  get mayStillAnswer(): boolean {
    return this.isRunning;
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
    callStack.startingJob = this;
    try {
      const { engine } = this.delivery;
      const scope = this.isBackground ? engine.hooks.aroundLastingWork : undefined;
      const returned = within(scope, () => this.callHandler());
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
      delivery.caller.tracker?.cancelIfAborted();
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
    this.onEnd(this.stopWork(isRunning) ?? result);
  }

  /** Stops following the handler's work, tears that down if it runs, and returns the failure of the teardown. */
  protected stopWork(isRunning: boolean): Result | undefined {
    if (this.#subscriber) this.#subscriber.onEnd = undefined;
    if (isRunning) inContext(this.context, () => this.#tearDown());
    return this.#takeTeardownFailure();
  }

  protected callHandler(): unknown {
    this.#controller = new AbortController();
    return this.handler(this.delivery.event, this.#controller.signal);
  }

  protected followPromise(promise: PromiseLike<unknown>): void {
    const scope = this.isBackground ? this.delivery.engine.hooks.aroundSubscriber : undefined;
    // A handler that takes the signal may leave its promise pending for good once that aborts.
    if (this.handler.length === 1) this.delivery.tracker?.noteUncancellable(this, promise);
    follow(promise, (result) => within(scope, () => this.finish(result)));
  }

  /** The Observable has emitted. */
  protected receive(value: unknown): void {
    if (DEV) warnOfUnusedEvent(value, this.handler, this.delivery.event);
  }

  /** The handler's work has come to its own end. */
  protected finish(result: Result): void {
    if (this.isOver) return;
    if (DEV) warnOfUnusedResult(result.value, this.handler, this.delivery.event);
    if (DEV) warnOfForeignWork(result.value, this.handler, this.delivery.event);
    this.#state = 'over';
    this.onEnd(result.outcome === 'failed' ? result : OK);
  }

  #tearDown(): void {
    if (this.#controller) abort(this.#controller);
    this.#subscriber?.unsubscribe();
  }

  #takeTeardownFailure(): Result | undefined {
    const failure = this.#subscriber?.teardownFailure;
    if (failure) this.#subscriber!.teardownFailure = undefined;
    return failure;
  }

  #subscribe(source: Observable<unknown>): void {
    // The handler itself may have cancelled its job, as by dispatching again under 'switch'.
    if (this.isOver) return;
    const { aroundLastingWork, aroundSubscriber } = this.mayLast ? this.delivery.engine.hooks : NO_HOOKS;
    const subscriber = new WorkSubscriber((value) => within(aroundSubscriber, () => this.receive(value)));
    this.#subscriber = subscriber;
    within(aroundLastingWork, () => source.subscribe(subscriber));
    const finish = (): void => within(aroundSubscriber, () => this.#finishSource(subscriber.result));
    if (subscriber.closed) finish();
    else subscriber.onEnd = finish;
  }

  /** A teardown's error is the job's failure, unless that has ended or failed already. */
  #finishSource(result: Result): void {
    const failure = this.#takeTeardownFailure();
    if (!failure) return this.finish(result);
    // RxJS wraps what a teardown throws, unless the source has ended inside `subscribe`.
    const { error: thrown } = failure;
    const error: unknown =
      thrown instanceof UnsubscriptionError && thrown.errors.length === 1 ? thrown.errors[0] : thrown;
    if (result === OK && !this.isOver) return this.finish(failed(error));
    log(`the teardown of ${listenerName(this.handler)} failed too:`, error);
    this.finish(result);
  }
}
