import type { Observable } from 'rxjs';
import { engineOf } from '../delivery/engine-of.js';
import type { BusEvent } from '../events/bus-event.js';
import type { Dispatcher } from '../events/dispatcher.js';
import type { EventSelection, SelectedEvent } from '../events/selection.js';
import { Effect } from '../listening/jobs/effect.js';
import { readEffectSettings, WORK_OPTIONS } from '../listening/jobs/effect-settings.js';
import { warnUnlessFunction, withFilter } from '../listening/filter.js';
import type { Concurrency, EffectHandler, Filter, WorkOptions } from '../listening/listen-options.js';
import { typesToHear } from '../listening/on.js';
import { Once } from '../listening/once.js';
import { register } from '../listening/register.js';
import type { ListenerSubscription } from '../stores/listener-store.js';
import { checkFunction, checkOptions } from '../../support/check.js';
import { DEV } from '../../support/dev.js';
import type { Anything } from '../../support/inference.js';
import { warnOfUnknownOptions } from '../../support/unknown-options.js';
import type { HintedResponder } from './answer-types.js';
import type { Answers } from './answers.js';
import { placeholderFor } from './enlist.js';
import { ResponderJob } from './responder-job.js';
import { watchForUnheard } from './unheard.js';

/** Answers an event, at once or later. `signal` aborts when its work is cancelled. */
export type Responder<Event> = (
  event: Event,
  signal: AbortSignal,
) => Answers | PromiseLike<Answers> | Observable<Answers>;

/** Settings of a responder. */
export interface RespondOptions<Event = BusEvent> extends WorkOptions<Event> {
  /** What to do with an event while the work for an earlier one runs. Default: `'merge'`. */
  readonly concurrency?: Concurrency | undefined;
  /** Skips the events for which it returns false. They cancel nothing, wait for no turn, and do not use up `once`. */
  readonly filter?: Filter<Event> | undefined;
  /** Removes the responder at the first event that it starts on. */
  readonly once?: boolean | undefined;
  /** Removes the responder, and cancels its work, when it aborts. */
  readonly signal?: AbortSignal | undefined;
}

/**
 * Adds a listener that answers events with other events, which are dispatched on the same bus. It runs after all other
 * listeners, and may return an event, a list of events, or a promise or an Observable of those.
 *
 * @throws `TypeError` if an argument is of the wrong kind, or the options do not go together.
 * @example
 * respond(events, search.typed, async ({ payload }) => search.found(await find(payload)), { concurrency: 'switch' });
 */
export function respond<Selection extends EventSelection, Given extends Anything = never>(
  provider: Dispatcher,
  selection: Selection,
  handler: HintedResponder<SelectedEvent<Selection>, Answers, Given>,
  options?: NoInfer<RespondOptions<SelectedEvent<Selection>>>,
): ListenerSubscription {
  const engine = engineOf(provider);
  const types = typesToHear(engine, selection, 'the type given to respond');
  const first = types[0]!;
  const work = checkFunction(handler as EffectHandler<BusEvent>, 'the handler', first);
  const given = checkOptions(options as RespondOptions | undefined, first);
  if (DEV) warnOfUnknownOptions(given, WORK_OPTIONS, first);
  if (DEV) warnUnlessFunction(given.filter, first);
  const once = given.once ? new Once() : undefined;
  const effect = new Effect(engine, work, readEffectSettings(given, first), once, ResponderJob);
  const responder = withFilter(
    once?.wrap(effect.listener, 'remove first') ?? effect.listener,
    given.filter,
    once,
    effect,
  );
  const add = () =>
    register(engine, types, placeholderFor(engine, responder, work), { signal: given.signal }, (handle, parts) => {
      once?.attach(handle);
      effect.attach(handle, parts);
    });
  return DEV ? watchForUnheard(add) : add();
}
