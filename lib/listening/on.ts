import type { Engine } from '../delivery/engine.js';
import type { BusEvent } from '../events/bus-event.js';
import type { ListenerClass } from '../events/listener-class.js';
import { nonEmptyTypesOf } from '../events/selection.js';
import { Effect } from '../jobs/effect.js';
import { readEffectSettings, rejectCombination, WORK_OPTIONS } from '../jobs/effect-settings.js';
import type { ListenerSubscription } from '../stores/listener-store.js';
import { checkFunction, checkOptions } from '../support/check.js';
import { DEV } from '../support/dev.js';
import { warnOfMisspeltOptions } from '../support/unknown-options.js';
import type { EffectHandler, EffectOptions } from './listen-options.js';
import { Once } from './once.js';
import { checkStore, type Handler, register } from './register.js';

/** Checks what `on` or `observe` is to listen to, and returns its types. */
export function typesToHear(engine: Engine, selection: unknown, parameter: string): ListenerClass[] {
  const types = nonEmptyTypesOf(
    selection,
    parameter,
    (name) => DEV && `Use listeners().add(${name}, listener), or observe(${name}, 'method').`,
  );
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
  if (DEV) warnOfMisspeltOptions(options, [...WORK_OPTIONS, 'priority'], first);
  const once = settings.once ? new Once() : undefined;
  const { concurrency, key, background, maxConcurrency, keepLatest } = settings;
  if (maxConcurrency !== undefined && !concurrency && !background) rejectCombination('maxConcurrency', first);
  const doesWork = concurrency !== undefined || key !== undefined || background || keepLatest;
  const effect = doesWork ? new Effect(engine, handler, readEffectSettings(settings, first), once) : undefined;
  const listener = effect?.listener ?? (handler as Handler);
  return register(engine, types, once?.wrap(listener, 'remove first') ?? listener, settings, (handle, parts) => {
    once?.attach(handle);
    effect?.attach(handle, parts);
  });
}
