import { type OperatorFunction, Subscription } from 'rxjs';
import { addDrainable } from '../../delivery/drainable.js';
import { engineOf } from '../../delivery/engine-of.js';
import type { BusEvent } from '../../events/bus-event.js';
import type { Dispatcher } from '../../events/dispatcher.js';
import type { EventSelection, SelectedEvent } from '../../events/selection.js';
import { Effect } from '../../listening/jobs/effect.js';
import { readEffectSettings } from '../../listening/jobs/effect-settings.js';
import { typesToHear } from '../../listening/on.js';
import { register } from '../../listening/register.js';
import type { Emitted, OptionsHint } from '../answer-types.js';
import type { Answers } from '../answers.js';
import { placeholderFor } from '../enlist.js';
import { ResponderJob } from '../responder-job.js';
import { watchForUnheard } from '../unheard.js';
import type { ListenerSubscription } from '../../stores/listener-store.js';
import {
  checkFlag,
  checkFunction,
  checkOptions,
  checkSignal,
  parameterFor,
  rejectArgument,
} from '../../../support/check.js';
import { DEV } from '../../../support/dev.js';
import type { Anything, IfInferred } from '../../../support/inference.js';
import { warnOfUnknownOptions } from '../../../support/unknown-options.js';
import { rejectSecondOperator } from '../../../support/second-operator.js';
import { EventPipeline } from './event-pipeline.js';

/** Settings of a pipeline. */
export interface PipeOptions {
  /** Removes the pipeline when it aborts. */
  readonly signal?: AbortSignal | undefined;
  /** `drain` neither flushes it nor waits for it, as suits a poll or an idle timer. */
  readonly background?: boolean | undefined;
  /** `drain` flushes lower stages first, so give a pipeline a higher one than those that feed it. A whole number. Default: 0. */
  readonly stage?: number | undefined;
}

/** A pipeline's share of one event. Nobody could read its `AbortSignal`, so it makes none. */
class PipelineJob extends ResponderJob {
  protected override callHandler(): unknown {
    return (this.handler as EventPipeline['take'])();
  }
}

/**
 * Runs the stream of the selected events through an RxJS operator, and dispatches the events that come out. Use it to
 * debounce, buffer or combine. After an error, which goes to the exception callback, it starts again at the next event.
 *
 * @throws `TypeError` if an argument is of the wrong kind, or the operator returns no Observable.
 * @example
 * pipeEvents(events, draft.typed, pipe(debounceTime(300), map(({ payload }) => draft.paused(payload))));
 */
export function pipeEvents<Selection extends EventSelection, Given extends Anything = never>(
  provider: Dispatcher,
  selection: Selection,
  operator: OperatorFunction<NoInfer<SelectedEvent<Selection>>, Emitted<Answers, Given>>,
  options?:
    | PipeOptions
    | IfInferred<Given, OptionsHint<PipeOptions, 'Combine several operators with pipe(first, second)'>, PipeOptions>,
): ListenerSubscription {
  const engine = engineOf(provider);
  const types = typesToHear(engine, selection, 'the type given to pipeEvents');
  const first = types[0]!;
  if (DEV) rejectSecondOperator(options);
  const { signal, background, stage = 0 } = checkOptions(options, first);
  checkFunction(operator, 'the operator', first);
  checkSignal(signal, first);
  checkFlag(background, 'background', first);
  if (!Number.isInteger(stage)) rejectArgument(parameterFor('stage', first), stage, 'a whole number');
  if (DEV) warnOfUnknownOptions(options, ['signal', 'background', 'stage'], first);

  const pipeline = new EventPipeline(engine, operator as OperatorFunction<BusEvent, unknown>, types, stage);
  const effect = new Effect(engine, pipeline.take, readEffectSettings({ signal }, first), undefined, PipelineJob);
  const add = () =>
    register(engine, types, placeholderFor(engine, effect.listener, pipeline.take), { signal }, (handle, parts) => {
      if (handle.closed) return;
      effect.attach(handle, parts);
      // A store that several providers share may outlive this one, and the other way round.
      const running = new Subscription(() => pipeline.stop());
      engine.lifetime.add(running);
      if (!background) running.add(addDrainable(engine, pipeline));
      handle.add(() => effect.keepsWork || running.unsubscribe());
      pipeline.onComplete = () => {
        // What it has emitted last is still dispatched.
        effect.keepsWork = true;
        handle.unsubscribe();
        pipeline.whenEmpty(() => running.unsubscribe());
      };
      pipeline.start();
    });
  return DEV ? watchForUnheard(add) : add();
}
