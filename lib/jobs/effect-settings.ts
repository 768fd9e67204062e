import type { BusEvent } from '../events/bus-event.js';
import type { ListenerClass } from '../events/listener-class.js';
import type { Concurrency, WorkOptions } from '../listening/listen-options.js';
import { checkFlag, checkFunction, parameterFor, reject, rejectArgument } from '../support/check.js';

const CONCURRENCIES: readonly unknown[] = ['merge', 'concat', 'switch', 'exhaust'] satisfies Concurrency[];

/** The options that `on` and `respond` have in common. */
export const WORK_OPTIONS = ['concurrency', 'key', 'background', 'once', 'signal'];

/** The checked options of a handler that does work. */
export interface EffectSettings extends WorkOptions<BusEvent> {
  readonly concurrency: Concurrency;
  readonly signal?: AbortSignal | undefined;
}

type GivenSettings = Omit<EffectSettings, 'concurrency'> & { readonly concurrency?: Concurrency | undefined };

/** Checks the options that concern work, and returns them. `concurrency` defaults to `'merge'`. */
export function readEffectSettings(options: GivenSettings, type: ListenerClass): EffectSettings {
  const { concurrency = 'merge', key, background, signal } = options;
  if (!CONCURRENCIES.includes(concurrency)) {
    rejectArgument(parameterFor('concurrency', type), concurrency, "'merge', 'concat', 'switch' or 'exhaust'");
  }
  if (key !== undefined) checkFunction(key, 'key', type);
  if (key && options.concurrency === undefined) {
    reject(`${parameterFor('key', type)} has no effect alone.`, "Add concurrency: 'concat', 'switch' or 'exhaust'.");
  }
  return { concurrency, key, background: checkFlag(background, 'background', type), signal };
}
