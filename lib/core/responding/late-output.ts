import { noop } from 'rxjs';
import { frameOf } from '../delivery/calling/call-stack.js';
import { type AsyncContext, inContext, within } from '../delivery/calling/context.js';
import { PlainCaller } from '../delivery/caller.js';
import { Delivery } from '../delivery/delivery.js';
import type { Engine } from '../delivery/engine.js';
import type { BusEvent } from '../events/bus-event.js';
import { forEachTarget, readDispatch } from '../providers/dispatch-arguments.js';
import type { Completion } from '../../support/completion.js';
import { Counter } from '../../support/counter.js';
import { DEV } from '../../support/dev.js';
import { Queue } from '../../support/queue.js';
import { LateAnswers } from './late-answers.js';
import { warnIfUnheard, warnOfCutList } from './unheard.js';

/** What a pipeline or a source has emitted, outside any call that gave it an event. */
export interface Emission {
  readonly events: readonly BusEvent[];
  /** The async context to dispatch them in. */
  readonly context: AsyncContext | undefined;
  /** Is given what the dispatch of one of them throws. */
  readonly fail: (error: unknown) => void;
}

interface Waiting {
  readonly emission: Emission;
  /** The delivery that has led to it, if one is known. */
  readonly cause: Delivery | undefined;
  /** Ends when that event has been everywhere. */
  readonly gate: Completion | undefined;
}

/** Dispatches emissions in order, and never ahead of an event that is being delivered. */
export class LateOutput {
  readonly #engine: Engine;
  readonly #emitter: object;
  readonly #waiting = new Queue<Waiting>();
  #placing: { readonly cause: Delivery; readonly answers: LateAnswers } | undefined;
  /** It is one from the first emission that waits until the last has been dispatched. */
  readonly #dispatching = new Counter();
  /** The delivery that it is submitting. */
  #submitting: Delivery | undefined;

  /** @param emitter - The listener that a warning names. */
  constructor(engine: Engine, emitter: object) {
    this.#engine = engine;
    this.#emitter = emitter;
  }

  /** Absent while nothing waits. */
  get emptied(): Completion | undefined {
    return this.#dispatching.zero;
  }

  /** @param lastGiven - The cause unless a delivery is running, such as that of a pipeline's last event. */
  add(emission: Emission, lastGiven?: Delivery): void {
    const running = this.#engine.leaveFastPath();
    const gate = running && !running.outcome ? running.addResponder(noop) : lastGiven?.responders;
    this.#waiting.push({ emission, cause: running ?? lastGiven, gate });
    if (this.#dispatching.count > 0) return;
    this.#dispatching.add();
    this.#dispatchNext();
  }

  /** Drops what waits. */
  clear(): void {
    this.#waiting.clear();
  }

  /** For a source, which is given no events. A cycle may come back by way of a linked provider, or of whatever else its own dispatch sets off. */
  findCause(): Delivery | undefined {
    const frame = frameOf(this.#engine, this.#engine.links?.reaches);
    return frame ? Delivery.of(frame) : this.#submitting;
  }

  #dispatchNext(): void {
    const next = this.#waiting.peek();
    if (!next) return this.#dispatching.remove();
    const { emission, cause, gate } = next;
    const dispatch = (): void => {
      for (const event of emission.events) {
        if (this.#waiting.peek() === next && !this.#engine.closed)
          inContext(emission.context, () => this.#dispatch(event, cause, emission));
        else if (DEV && event !== emission.events[0]) warnOfCutList(this.#emitter, event);
      }
      if (this.#waiting.peek() === next) this.#waiting.take();
      this.#dispatchNext();
    };
    if (gate) gate.follow(() => this.#engine.whenFree(dispatch));
    else this.#engine.whenFree(dispatch);
  }

  #dispatch(emitted: BusEvent, cause: Delivery | undefined, { fail }: Emission): void {
    const engine = this.#engine;
    if (cause && this.#placing?.cause !== cause) this.#placing = { cause, answers: new LateAnswers() };
    try {
      forEachTarget(readDispatch(emitted), (event, target, { exceptionCallback }) => {
        const node = cause && this.#placing!.answers.place(cause, event);
        if (engine.closed || (cause && !node)) return;
        const caller = new PlainCaller(exceptionCallback);
        const delivery = (this.#submitting = engine.createCausedDelivery(event, target, caller, cause?.event, node));
        within(engine.hooks.aroundDispatch, () => engine.submit(delivery));
        if (DEV) warnIfUnheard(delivery);
      });
    } catch (error) {
      fail(error);
    } finally {
      this.#submitting = undefined;
    }
  }
}
