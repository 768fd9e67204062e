import type { Engine } from '../delivery/engine.js';
import type { BusEvent } from '../events/bus-event.js';
import type { ListenerClass } from '../events/listener-class.js';
import { nonEmptyTypesOf } from '../events/selection.js';
import { Effect } from './jobs/effect.js';
import { type EffectSettings, readEffectSettings, rejectCombination, WORK_OPTIONS } from './jobs/effect-settings.js';
import { AbstractListenerStore } from '../stores/abstract-listener-store.js';
import { behindView } from '../stores/list-reader.js';
import type { ListenerSource, ListenerStore, ListenerSubscription } from '../stores/listener-store.js';
import { checkFunction, checkOptions, parameterFor } from '../../support/check.js';
import { DEV } from '../../support/dev.js';
import { Warning } from '../../support/log.js';
import { warnOfMisspeltOptions } from '../../support/unknown-options.js';
import { warnUnlessFunction, withFilter } from './filter.js';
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

/** The checked options that concern work, unless the handler is a plain one. */
function readWork(options: Partial<EffectOptions>, type: ListenerClass): EffectSettings | undefined {
  const { concurrency, key, background, maxConcurrency, keepLatest } = options;
  if (maxConcurrency !== undefined && !concurrency && !background) rejectCombination('maxConcurrency', type);
  const doesWork = concurrency !== undefined || key !== undefined || background || keepLatest;
  return doesWork ? readEffectSettings(options, type) : undefined;
}

/** Whether it may read options that the built-in stores do not know. */
export const hasOwnAdd = (store: ListenerSource): boolean =>
  (behindView(store) as ListenerStore).add !== AbstractListenerStore.prototype.add;

/** The same, but a store with an `add` of its own may give `maxConcurrency` and `keepLatest` another meaning. */
function readWorkFor(
  store: ListenerSource,
  options: Partial<EffectOptions>,
  type: ListenerClass,
): EffectSettings | undefined {
  try {
    return readWork(options, type);
  } catch (error) {
    if (!hasOwnAdd(store)) throw error;
    const { concurrency, key, background, signal, filter } = options;
    const work = readWork({ concurrency, key, background, signal, filter } as Partial<EffectOptions>, type);
    if (DEV) warnOfStoreOptions(store, type);
    return work;
  }
}

const leftToStore = /* @__PURE__ */ new Warning();

function warnOfStoreOptions(store: ListenerSource, type: ListenerClass): void {
  leftToStore.once(
    store,
    `${parameterFor('maxConcurrency or keepLatest', type)} cannot limit work as given, and is left to the store.`,
    "To limit work, use it with concurrency: 'concat'.",
  );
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
  if (DEV && !hasOwnAdd(engine.source)) warnUnlessFunction(settings.filter, first);
  const once = settings.once ? new Once() : undefined;
  const work = readWorkFor(engine.source, settings, first);
  const effect = work && new Effect(engine, handler, work, once);
  const listener = effect?.listener ?? (handler as Handler);
  const filtered = withFilter(once?.wrap(listener, 'remove first') ?? listener, settings.filter, once, effect);
  return register(engine, types, filtered, settings, (handle, parts) => {
    once?.attach(handle);
    effect?.attach(handle, parts);
  });
}
