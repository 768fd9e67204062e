import type { BusEvent } from '../events/bus-event.js';
import type { ListenerClass } from '../events/listener-class.js';
import { checkFlag, checkFunction, parameterFor, reject, rejectArgument } from '../support/check.js';
import type { Concurrency, WorkOptions } from './listen-options.js';

const CONCURRENCIES: readonly unknown[] = ['merge', 'concat', 'switch', 'exhaust'] satisfies Concurrency[];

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
    rejectArgument(parameterFor('concurrency', type), "'merge', 'concat', 'switch' or 'exhaust'", concurrency);
  }
  if (key !== undefined) checkFunction(key, 'key', type);
  if (key && options.concurrency === undefined) {
    reject(`${parameterFor('key', type)} has no effect alone. Add concurrency: 'concat', 'switch' or 'exhaust'.`);
  }
  return { concurrency, key, background: checkFlag(background, 'background', type), signal };
}
