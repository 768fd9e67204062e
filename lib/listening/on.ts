import { fromEvent, Subscription } from 'rxjs';
import type { Engine } from '../delivery/engine.js';
import { follow } from '../delivery/work.js';
import type { BusEvent } from '../events/bus-event.js';
import type { ListenerClass } from '../events/listener-class.js';
import { typesOf } from '../events/selection.js';
import { standIn } from '../events/stand-in.js';
import type { ListenerSubscription } from '../stores/listener-store.js';
import { checkFunction, checkOptions, reject } from '../support/check.js';
import { Effect } from './effect.js';
import type { EffectHandler, EffectOptions } from './listen-options.js';
import { Once } from './once.js';
import { checkStore, type Handler, register } from './register.js';

/** Checks what `on` or `observe` is to listen to, and returns its types. */
export function typesToHear(engine: Engine, selection: unknown, parameter: string): ListenerClass[] {
  const types = typesOf(
    selection,
    parameter,
    (name) => `Use listeners().add(${name}, listener), or observe(${name}, 'method').`,
  );
  if (!types[0]) reject(`${parameter} is an empty selection, so nothing would be heard. Name at least one event type.`);
  checkStore(engine, types[0]);
  return types;
}

/** Registers a function for a selection. */
export function on(
  engine: Engine,
  selection: unknown,
  handler: EffectHandler<BusEvent>,
  options: Partial<EffectOptions> | undefined,
): ListenerSubscription {
  const types = typesToHear(engine, selection, 'the type given to on');
  const [first] = types as [ListenerClass];
  checkFunction(handler, 'the handler', first);
  const settings = checkOptions(options, first);
  const once = settings.once ? new Once() : undefined;
  const effect =
    settings.concurrency === undefined ? undefined : new Effect(engine, handler, settings.concurrency, first);

  let listener = handler as Handler;
  if (effect) {
    const accept: Handler = (event) =>
      once ? acceptLast(engine, effect, event, settings.signal) : effect.accept(event);
    listener = standIn(accept, { listener: handler, hears: () => !effect.isExhausted });
  }
  return register(engine, types, once?.wrap(listener, 'remove first') ?? listener, settings, (handle, parts) => {
    once?.attach(handle);
    if (effect) for (const [type, part] of parts) part.add(() => once?.spent || effect.remove(type));
  });
}

/** The work of a `once` handler outlives its registration, so it has to watch for `close` and the signal itself. */
function acceptLast(engine: Engine, effect: Effect, event: BusEvent, signal: AbortSignal | undefined): unknown {
  const work = effect.accept(event);
  if (!work) return undefined;
  const cancellation = new Subscription(() => effect.cancel(event.listenerClass));
  if (signal) cancellation.add(fromEvent(signal, 'abort').subscribe(() => cancellation.unsubscribe()));
  follow(work, () => cancellation.unsubscribe());
  engine.lifetime.add(cancellation);
  if (signal?.aborted) cancellation.unsubscribe();
  return work.asResult();
}
