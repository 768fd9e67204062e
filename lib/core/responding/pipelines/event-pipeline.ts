import { defer, isObservable, map, noop, Observable, type OperatorFunction, type Subscriber } from 'rxjs';
import { callStack } from '../../delivery/calling/call-stack.js';
import { type AsyncContext, EMPTY_CONTEXT, inContext, within } from '../../delivery/calling/context.js';
import type { Delivery } from '../../delivery/delivery.js';
import type { Drainable } from '../../delivery/drainable.js';
import type { Engine } from '../../delivery/engine.js';
import { failLate } from '../../delivery/notification.js';
import type { BusEvent } from '../../events/bus-event.js';
import type { ListenerClass } from '../../events/listener-class.js';
import { infoOf, withInfo } from '../../events/listener-info.js';
import { checkAnswers } from '../answers.js';
import { LateOutput } from '../late-output.js';
import { reportSourceFailure } from '../source-failure.js';
import { parameterFor, rejectArgument } from '../../../support/check.js';
import { DEV } from '../../../support/dev.js';
import { Queue } from '../../../support/queue.js';
import { PipelineWarnings } from './pipeline-warnings.js';
import { Run } from './run.js';

/** Feeds events to an operator, and dispatches what comes out. */
export class EventPipeline implements Drainable {
  /** The handler of its responder. What the operator emits inside the subscription is that event's answers. */
  readonly take = (): Observable<unknown> => new Observable((answers) => this.#accept(answers));
  readonly stage: number;
  /** Called when the operator's result has completed by itself. */
  onComplete: () => void = noop;
  readonly #engine: Engine;
  readonly #output: Observable<BusEvent[]>;
  readonly #late: LateOutput;
  readonly #warnings: PipelineWarnings;
  readonly #given = new WeakSet<BusEvent>();
  /** Those that have not ended. All but the current one are flushed. */
  readonly #runs = new Set<Run>();
  /** The events that wait for the end of the flushed runs. They keep nothing busy, since such a run may await idleness. */
  readonly #held = new Queue<{ readonly delivery: Delivery; readonly context: AsyncContext | undefined }>();
  /** The run that gets the next event. */
  #current: Run | undefined;
  #newest: Run | undefined;
  /** Present while its input is being completed, except while that gives the next run an event. */
  #flushing: Run | undefined;
  #lastGiven: Delivery | undefined;
  /** Present while it is being given an event. */
  #answers: Subscriber<unknown> | undefined;
  #hasEnded = false;

  constructor(
    engine: Engine,
    operator: OperatorFunction<BusEvent, unknown>,
    types: readonly ListenerClass[],
    stage: number,
  ) {
    this.stage = stage;
    this.#engine = engine;
    // RxJS's `pipe` names every function that it returns `piped`.
    withInfo(this.take, {
      listener: operator,
      name: 'pipeline',
      ignoredName: 'piped',
      isHostGone: infoOf(operator)?.isHostGone,
    });
    this.#late = new LateOutput(engine, this.take);
    this.#warnings = new PipelineWarnings(this.take, types);
    const result = within(engine.hooks.aroundLastingWork, () => operator(defer(() => this.#findInput())));
    if (!isObservable(result))
      rejectArgument(parameterFor('the result of the operator', types[0]), result, 'an Observable');
    this.#output = result.pipe(map((value) => this.#check(value)));
  }

  /** Subscribes to the operator's result, unless it has. */
  start(): Run {
    if (this.#current) return this.#current;
    const old = this.#newest;
    if (old?.isFlushed && (old.taken > 0 || old.hasEmitted)) this.#warnings.ofRestart();
    const run = (this.#current = this.#newest = new Run((events) => this.#emit(events)));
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
    if (run) {
      this.#completeInput(run);
      this.#warnings.watch(run);
    }
    await Promise.all(runs);
    await this.#late.emptied;
  }

  get needsFlush(): boolean {
    return this.#runs.size > 0 || this.#held.size > 0 || this.#late.emptied !== undefined;
  }

  warnOfCutOff(): void {
    if ([...this.#runs].some(({ isFlushed, taken }) => isFlushed || taken > 0)) this.#warnings.ofCutOff();
  }

  /** Calls `follower` when no late output waits. */
  whenEmpty(follower: () => void): void {
    if (this.#late.emptied) this.#late.emptied.follow(follower);
    else follower();
  }

  /** Unsubscribes, and drops what it holds. At the end of its host, what it has emitted is still dispatched. */
  stop(): void {
    this.#hasEnded = true;
    this.#held.clear();
    if (!infoOf(this.take)?.isHostGone?.()) this.#late.clear();
    for (const run of this.#runs) run.stop();
  }

  get #hasFlushedRun(): boolean {
    return this.#runs.size > (this.#current ? 1 : 0);
  }

  /** The input of the run whose operator is subscribing to it, which a saga does at any time. */
  #findInput(): Observable<BusEvent> {
    const run = this.#flushing ?? this.#newest!;
    const needsLap = run.isFlushed && run !== this.#flushing && !run.input.observed;
    if (needsLap) void Promise.resolve().then(() => this.#completeInput(run));
    return run.input;
  }

  #completeInput(run: Run): void {
    this.#flushing = run;
    const hasEnd = within(this.#engine.hooks.aroundLastingWork, () => run.completeInput());
    this.#flushing = undefined;
    if (hasEnd) return run.emitLapOutput();
    this.#warnings.ofEndlessLaps();
    run.stop();
  }

  /** An event waits for the end of a flushed run, unless somebody awaits it: that may be the run itself. */
  #accept(answers: Subscriber<unknown>): void {
    const { delivery } = callStack.startingJob!;
    const { awaited } = delivery.caller;
    if ((this.#hasFlushedRun || this.#held.size > 0) && (!awaited || awaited.isPlain)) {
      this.#held.push({ delivery, context: this.#engine.hooks.capture?.() });
    } else {
      this.#giveHeld();
      this.#give(delivery, answers);
    }
    answers.complete();
  }

  #giveHeld(): void {
    while (this.#held.size > 0) {
      const { delivery, context } = this.#held.take();
      inContext(context, () => within(this.#engine.hooks.aroundLastingWork, () => this.#give(delivery, undefined)));
    }
  }

  #give(delivery: Delivery, answers: Subscriber<unknown> | undefined): void {
    const outerAnswers = this.#answers;
    const outerFlushing = this.#flushing;
    this.#given.add(delivery.event);
    this.#lastGiven = delivery;
    this.#answers = answers;
    this.#flushing = undefined;
    try {
      if (!this.#hasEnded) this.start().give(delivery.event);
    } finally {
      this.#answers = outerAnswers;
      this.#flushing = outerFlushing;
    }
  }

  #check(value: unknown): BusEvent[] {
    const events = checkAnswers(value, this.take, this.#lastGiven?.event);
    const given = events.find((event) => this.#given.has(event));
    if (!given) return events;
    if (DEV) this.#warnings.ofEcho(given);
    return events.filter((event) => !this.#given.has(event));
  }

  #emit(events: BusEvent[]): void {
    if (this.#answers) this.#answers.next(events);
    else if (events.length > 0)
      this.#late.add({ events, context: EMPTY_CONTEXT, fail: (error) => this.#failLate(error) }, this.#lastGiven);
  }

  #endRun(run: Run): void {
    const { result, teardownFailure } = run.subscriber;
    const isCurrent = run === this.#current;
    run.emitLapOutput();
    this.#runs.delete(run);
    if (isCurrent) this.#current = undefined;
    for (const failure of [result, teardownFailure]) {
      if (failure?.outcome !== 'failed') continue;
      if (this.#answers?.closed === false) this.#answers.error(failure.error);
      else this.#failLate(failure.error);
    }
    run.settle();
    if (run.isFlushed) this.#engine.whenFree(() => this.#hasFlushedRun || this.#giveHeld());
    if (!isCurrent || result.outcome === 'failed' || this.#hasEnded) return;
    this.#hasEnded = true;
    this.onComplete();
  }

  #failLate(error: unknown): void {
    const delivery = this.#lastGiven;
    if (!delivery) return reportSourceFailure(this.#engine, this.take, error);
    delivery.reenter(() => failLate(delivery, undefined, this.take, error), 'when free');
  }
}
