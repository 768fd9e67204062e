import { noop } from 'rxjs';
import { EMPTY_CONTEXT, inContext, within } from '../../delivery/calling/context.js';
import { PlainCaller } from '../../delivery/caller.js';
import type { Delivery } from '../../delivery/delivery.js';
import type { Engine } from '../../delivery/engine.js';
import type { BusEvent } from '../../events/bus-event.js';
import { forEachTarget, readDispatch } from '../../providers/dispatch-arguments.js';
import { LateAnswers } from '../late-answers.js';
import type { Completion } from '../../../support/completion.js';
import { Counter } from '../../../support/counter.js';
import { Queue } from '../../../support/queue.js';

/** What a pipeline has emitted outside the call that gave it an event. */
interface Emission {
  readonly events: readonly BusEvent[];
  /** The delivery that was running, or else that of the pipeline's last event. */
  readonly cause: Delivery | undefined;
  /** Ends when that event has been everywhere. */
  readonly gate: Completion | undefined;
}

/** Dispatches a pipeline's late output in order, in no async context, and never ahead of an event being delivered. */
export class LateOutput {
  readonly #engine: Engine;
  readonly #fail: (error: unknown) => void;
  readonly #waiting = new Queue<Emission>();
  #placing: { readonly cause: Delivery; readonly answers: LateAnswers } | undefined;
  /** It is one from the first emission that waits until the last has been dispatched. */
  readonly #dispatching = new Counter();

  constructor(engine: Engine, fail: (error: unknown) => void) {
    this.#engine = engine;
    this.#fail = fail;
  }

  /** Absent while nothing waits. */
  get emptied(): Completion | undefined {
    return this.#dispatching.zero;
  }

  add(events: readonly BusEvent[], lastGiven: Delivery | undefined): void {
    const running = this.#engine.leaveFastPath();
    const gate = running && !running.outcome ? running.addResponder(noop) : lastGiven?.responders;
    this.#waiting.push({ events, cause: running ?? lastGiven, gate });
    if (this.#dispatching.count > 0) return;
    this.#dispatching.add();
    this.#dispatchNext();
  }

  /** Drops what waits. */
  clear(): void {
    this.#waiting.clear();
  }

  #dispatchNext(): void {
    const emission = this.#waiting.peek();
    if (!emission) return this.#dispatching.remove();
    const dispatch = (): void => {
      for (const event of emission.events) {
        if (this.#waiting.peek() === emission) inContext(EMPTY_CONTEXT, () => this.#dispatch(event, emission.cause));
      }
      if (this.#waiting.peek() === emission) this.#waiting.take();
      this.#dispatchNext();
    };
    if (emission.gate) emission.gate.follow(() => this.#engine.whenFree(dispatch));
    else this.#engine.whenFree(dispatch);
  }

  #dispatch(emitted: BusEvent, cause: Delivery | undefined): void {
    const engine = this.#engine;
    if (cause && this.#placing?.cause !== cause) this.#placing = { cause, answers: new LateAnswers() };
    try {
      forEachTarget(readDispatch(emitted), (event, target, { exceptionCallback }) => {
        const node = cause && this.#placing!.answers.place(cause, event);
        if (engine.closed || (cause && !node)) return;
        const delivery = engine.createCausedDelivery(
          event,
          target,
          new PlainCaller(exceptionCallback),
          cause?.event,
          node,
        );
        within(engine.hooks.aroundDispatch, () => engine.submit(delivery));
      });
    } catch (error) {
      this.#fail(error);
    }
  }
}
