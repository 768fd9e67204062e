import { defer, isObservable, map, noop, Observable, type OperatorFunction, Subject, type Subscriber } from 'rxjs';
import { callStack } from '../calling/call-stack.js';
import { within } from '../calling/context.js';
import type { Delivery } from '../delivery/delivery.js';
import type { Drainable } from '../delivery/drainables.js';
import type { Engine } from '../delivery/engine.js';
import { failLate } from '../delivery/notification.js';
import type { BusEvent } from '../events/bus-event.js';
import type { ListenerClass } from '../events/listener-class.js';
import { listenerName, withInfo } from '../events/listener-info.js';
import { WorkSubscriber } from '../jobs/work-subscriber.js';
import { checkAnswers } from '../responding/answers.js';
import { parameterFor, rejectArgument } from '../support/check.js';
import { Completion } from '../support/completion.js';
import { DEV } from '../support/dev.js';
import { log, Warning } from '../support/log.js';
import { nameOf } from '../support/text.js';
import { LateOutput } from './late-output.js';

/** One subscription to the operator's result. It ends at an error, or after `drain` has completed its input. */
class Run extends Completion {
  readonly input = new Subject<BusEvent>();
  readonly subscriber: WorkSubscriber;

  constructor(onValue: (value: unknown) => void) {
    super();
    this.subscriber = new WorkSubscriber(onValue);
  }
}

/** Feeds events to an operator, and dispatches what comes out. */
export class EventPipeline implements Drainable {
  /** The handler of its responder. What the operator emits inside the subscription is that event's answers. */
  readonly take = (): Observable<unknown> => new Observable((answers) => this.#give(answers));
  /** Called when the operator's result has completed by itself. */
  onComplete: () => void = noop;
  readonly #engine: Engine;
  readonly #output: Observable<BusEvent[]>;
  readonly #late: LateOutput;
  readonly #given = new WeakSet<BusEvent>();
  readonly #runs = new Set<Run>();
  /** The run that gets the next event. */
  #current: Run | undefined;
  #newest: Run | undefined;
  /** Present while its input is being completed. */
  #flushing: Run | undefined;
  #lastGiven: Delivery | undefined;
  /** Present while it is being given an event. */
  #answers: Subscriber<unknown> | undefined;
  #hasEnded = false;

  constructor(engine: Engine, operator: OperatorFunction<BusEvent, unknown>, type: ListenerClass) {
    this.#engine = engine;
    withInfo(this.take, { listener: operator, name: 'pipeline' });
    this.#late = new LateOutput(engine, (error) => this.#failLate(error));
    const result = within(engine.hooks.aroundLastingWork, () => operator(defer(() => this.#findRun().input)));
    if (!isObservable(result))
      rejectArgument(parameterFor('the result of the operator', type), result, 'an Observable');
    this.#output = result.pipe(map((value) => this.#check(value)));
  }

  /** Subscribes to the operator's result, unless it has. */
  start(): Run {
    if (this.#current) return this.#current;
    const run = (this.#current = this.#newest = new Run((events) => this.#emit(events as BusEvent[])));
    const { subscriber } = run;
    this.#runs.add(run);
    within(this.#engine.hooks.aroundLastingWork, () => this.#output.subscribe(subscriber));
    if (subscriber.closed) this.#endRun(run);
    else subscriber.onEnd = () => this.#endRun(run);
    return run;
  }

  async flush(): Promise<void> {
    const run = this.#current;
    // Not one that the flush itself starts, which needs a flush of its own.
    const runs = [...this.#runs];
    this.#current = undefined;
    this.#flushing = run;
    within(this.#engine.hooks.aroundLastingWork, () => run?.input.complete());
    this.#flushing = undefined;
    await Promise.all(runs);
    await this.#late.emptied;
  }

  get needsFlush(): boolean {
    return this.#runs.size > 0 || this.#late.emptied !== undefined;
  }

  /** Calls `follower` when no late output waits. */
  whenEmpty(follower: () => void): void {
    if (this.#late.emptied) this.#late.emptied.follow(follower);
    else follower();
  }

  /** Unsubscribes, and drops what it holds. */
  stop(): void {
    this.#hasEnded = true;
    this.#late.clear();
    for (const { subscriber } of this.#runs) subscriber.unsubscribe();
  }

  /** The run whose operator is subscribing to its input, which a saga does at any time. */
  #findRun(): Run {
    return (this.#answers ? undefined : this.#flushing) ?? this.#newest!;
  }

  #give(answers: Subscriber<unknown>): void {
    const { delivery } = callStack.startingJob!;
    const outer = this.#answers;
    this.#given.add(delivery.event);
    this.#lastGiven = delivery;
    this.#answers = answers;
    try {
      if (!this.#hasEnded) this.start().input.next(delivery.event);
    } finally {
      this.#answers = outer;
    }
    answers.complete();
  }

  #check(value: unknown): BusEvent[] {
    const events = checkAnswers(value, this.take, this.#lastGiven?.event);
    const given = events.find((event) => this.#given.has(event));
    if (!given) return events;
    if (DEV) warnOfEcho(this, given);
    return events.filter((event) => !this.#given.has(event));
  }

  #emit(events: BusEvent[]): void {
    if (this.#answers) this.#answers.next(events);
    else if (events.length > 0) this.#late.add(events, this.#lastGiven);
  }

  #endRun(run: Run): void {
    const { result, teardownFailure } = run.subscriber;
    const isCurrent = run === this.#current;
    this.#runs.delete(run);
    if (isCurrent) this.#current = undefined;
    for (const failure of [result, teardownFailure]) {
      if (failure?.outcome !== 'failed') continue;
      if (this.#answers?.closed === false) this.#answers.error(failure.error);
      else this.#failLate(failure.error);
    }
    run.settle();
    if (!isCurrent || result.outcome === 'failed' || this.#hasEnded) return;
    this.#hasEnded = true;
    this.onComplete();
  }

  #failLate(error: unknown): void {
    const delivery = this.#lastGiven;
    if (!delivery) return log(`the pipeline ${listenerName(this.take)} failed before its first event:`, error);
    delivery.reenter(() => failLate(delivery, undefined, this.take, error), 'when free');
  }
}

const echo = /* @__PURE__ */ new Warning();

function warnOfEcho(pipeline: EventPipeline, { listenerClass }: BusEvent): void {
  echo.once(
    pipeline,
    `a pipeline emitted the ${nameOf(listenerClass)} event that it was given, which is not dispatched again.`,
    'End it with ignoreElements(), or map to a new event.',
  );
}
