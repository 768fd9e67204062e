import { inContext } from '../delivery/calling/context.js';
import type { CascadeNode } from '../cascades/cascade-node.js';
import { AnswerCaller } from '../delivery/caller.js';
import type { Delivery } from '../delivery/delivery.js';
import type { Engine } from '../delivery/engine.js';
import type { BusEvent } from '../events/bus-event.js';
import { infoOf } from '../events/listener-info.js';
import { Job } from '../listening/jobs/job.js';
import type { EffectHandler } from '../listening/listen-options.js';
import { forEachTarget, readDispatch } from '../providers/dispatch-arguments.js';
import { CANCELLED, failed, OK, type Result } from '../../support/completion.js';
import { DEV } from '../../support/dev.js';
import { checkAnswers } from './answers.js';
import { LateAnswers } from './late-answers.js';
import { warnIfUnheard, warnOfCutList } from './unheard.js';

/** Finds an answer its place in a cascade. It gives none if the cascade has been refused. */
type Placement = (answer: BusEvent) => CascadeNode | undefined;

/** The work of a responder for one question. It lasts until its answers have been delivered. */
export class ResponderJob extends Job {
  readonly #engine: Engine;
  /** The answers that wait until the question has been everywhere. Absent after that. */
  #held: BusEvent[] | undefined;
  /** How the handler's own work has ended. */
  #ending: Result | undefined;
  /** How many answers are dispatched and not delivered. */
  #undelivered = 0;
  /** Those of them that a scheduled provider has not begun. */
  #queued: Set<Delivery> | undefined;
  /** Present once it has answered after its question was delivered. */
  #lateAnswers: LateAnswers | undefined;

  constructor(question: Delivery, handler: EffectHandler<BusEvent>, isBackground: boolean, engine: Engine) {
    super(question, handler, isBackground);
    this.#engine = engine;
    const published = question.responders;
    if (!published || published.result) return;
    this.#held = [];
    published.follow(({ outcome }) => (outcome === 'ok' ? this.#release() : this.stop(CANCELLED)));
  }

  override get isRunning(): boolean {
    return super.isRunning && (!this.#ending || Boolean(this.#held?.length));
  }

  /** A late answer that is queued behind the next question is out of date, even if the work that gave it has ended. */
  override get mayStillAnswer(): boolean {
    return this.isRunning || (!this.isOver && this.#lateAnswers !== undefined && this.#findQueued().length > 0);
  }

  /** The end of its host stops its work, but not the answers that it has given. It ends when those are delivered. */
  override cancel(): void {
    const isHostsEnd =
      infoOf(this.handler)?.isHostGone?.() && !this.#engine.closed && !this.delivery.caller.tracker?.isCancelled;
    if (this.isOver || !isHostsEnd || !this.#hasOpenAnswers) return super.cancel();
    if (this.#ending) return;
    // Set first, so that what the teardown makes the work emit or throw is ignored.
    this.#ending = CANCELLED;
    this.#ending = this.stopWork(true) ?? CANCELLED;
  }

  override stop(result: Result): void {
    const outdated = result.superseded && !this.isOver ? this.#findQueued() : [];
    super.stop(result.superseded && this.#ending?.outcome === 'failed' ? this.#ending : result);
    for (const answer of outdated) answer.cancel();
  }

  protected override get mayLast(): boolean {
    return true;
  }

  /** Unlike an Observable, a promise counts as a listener's, which in Angular holds the application's stability. */
  protected override followPromise(promise: PromiseLike<unknown>): void {
    super.followPromise(promise);
    if (this.isBackground) return;
    const { engine, event } = this.delivery;
    const ended = engine.hooks.onPending?.(this.handler, event);
    engine.activity.count('listener', 1);
    this.follow(() => {
      ended?.();
      // After those who follow the job, and after the next job has started.
      void Promise.resolve().then(() => engine.activity.count('listener', -1));
    });
  }

  protected override receive(value: unknown): void {
    if (this.#ending === CANCELLED) return;
    try {
      const answers = checkAnswers(value, this.handler, this.delivery.event);
      if (this.#held) for (const answer of answers) this.#held.push(answer);
      else this.#dispatch(answers, (answer) => this.#placeLate(answer));
    } catch (error) {
      this.stop(failed(error));
    }
  }

  /** What it has answered before a failure is still delivered. */
  protected override finish(result: Result): void {
    if (this.isOver || this.#ending) return;
    this.#ending = result.outcome === 'failed' ? result : OK;
    this.#undelivered++;
    this.receive(result.value);
    this.#noteDelivered();
  }

  get #hasOpenAnswers(): boolean {
    return this.#undelivered > 0 || Boolean(this.#held?.length);
  }

  #findQueued(): Delivery[] {
    return this.#queued ? [...this.#queued].filter(({ phase }) => phase === 'queued') : [];
  }

  #placeLate(answer: BusEvent): CascadeNode | undefined {
    this.#lateAnswers ??= new LateAnswers();
    return this.#engine.createNestedNode(answer) ?? this.#lateAnswers.place(this.delivery, answer);
  }

  /** These count as nested in their question, so that a cycle of them ends at a limit. */
  #release(): void {
    const answers = this.#held!;
    this.#held = undefined;
    if (answers.length === 0) return;
    const question = this.delivery.requireNode().twin(this.delivery.event);
    try {
      this.#dispatch(answers, (answer) => question.child(answer));
    } catch (error) {
      this.stop(failed(error));
    } finally {
      question.end();
    }
  }

  #dispatch(answers: readonly BusEvent[], place: Placement): void {
    if (answers.length === 0) return;
    this.#undelivered++;
    inContext(this.context, () => {
      for (const answer of answers) {
        if (DEV && answer !== answers[0] && (this.#engine.closed || wasRemoved(this)))
          warnOfCutList(this.handler, answer);
        if (!this.isOver) this.#submit(answer, place);
      }
    });
    this.#noteDelivered();
  }

  #submit(answer: BusEvent, place: Placement): void {
    const question = this.delivery;
    forEachTarget(readDispatch(answer), (event, target, { exceptionCallback }) => {
      const node = place(event);
      if (!node) return this.stop(CANCELLED);
      const caller = new AnswerCaller(exceptionCallback);
      caller.job = this;
      const delivery = this.#engine.createCausedDelivery(event, target, caller, question.event, node);
      if (!this.#lateAnswers) delivery.shareWaitOf(question);
      question.caller.tracker?.addAnswer(delivery);
      this.#undelivered++;
      caller.completion.follow((result) => {
        caller.job = undefined;
        this.#queued?.delete(delivery);
        if (result.outcome === 'ok') this.#noteDelivered();
        else this.#lose(delivery, result);
      });
      this.#engine.submitAwaited(delivery, caller);
      if (DEV) warnIfUnheard(delivery);
      if (delivery.phase === 'queued') (this.#queued ??= new Set()).add(delivery);
    });
  }

  /** An answer was refused, aborted or cancelled. If the job is over, the error is treated as that of a plain dispatch. */
  #lose(answer: Delivery, result: Result): void {
    if (!this.isOver) this.stop(result);
    else if (result.outcome === 'failed') answer.abort(result.error);
  }

  #noteDelivered(): void {
    this.#undelivered--;
    if (!this.#ending || this.#hasOpenAnswers) return;
    if (this.#ending === CANCELLED) this.stop(CANCELLED);
    else super.finish(this.#ending);
  }
}

/** Whether a job has ended with its registration, and not for its asker, a later event or a limit. */
const wasRemoved = ({ result, delivery }: Job): boolean =>
  result === CANCELLED && !delivery.caller.tracker?.isCancelled && !delivery.node?.cascade.rounds?.refusesLateAnswers;
