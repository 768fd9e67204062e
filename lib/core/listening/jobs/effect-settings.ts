import type { BusEvent } from '../../events/bus-event.js';
import type { ListenerClass } from '../../events/listener-class.js';
import type { Concurrency, WorkOptions } from '../listen-options.js';
import { checkFlag, checkFunction, checkLimit, parameterFor, reject, rejectArgument } from '../../../support/check.js';
import { DEV } from '../../../support/dev.js';

const CONCURRENCIES: readonly unknown[] = ['merge', 'concat', 'switch', 'exhaust'] satisfies Concurrency[];

/** The options that `on` and `respond` have in common. */
export const WORK_OPTIONS = [
  'concurrency',
  'key',
  'background',
  'maxConcurrency',
  'keepLatest',
  'filter',
  'once',
  'signal',
];

/** The checked options of a handler that does work. */
export interface EffectSettings extends WorkOptions<BusEvent> {
  readonly concurrency: Concurrency;
  readonly maxConcurrency: number;
  readonly signal?: AbortSignal | undefined;
  /** Only whether there is one matters to the work. */
  readonly filter?: unknown;
}

type GivenSettings = WorkOptions<BusEvent> &
  Partial<Record<'concurrency', Concurrency | undefined>> &
  Pick<EffectSettings, 'signal' | 'filter'>;

/** Throws for an option that cannot work with the given `concurrency`, or without one. */
export function rejectCombination(option: 'maxConcurrency' | 'keepLatest', type: ListenerClass): never {
  reject(
    `${parameterFor(option, type)} needs another concurrency.`,
    DEV && `Use it with concurrency: 'concat', or with 'merge'${option === 'keepLatest' ? ' and maxConcurrency' : ''}.`,
  );
}

/** Checks the options that concern work, and returns them. `concurrency` defaults to `'merge'`. */
export function readEffectSettings(options: GivenSettings, type: ListenerClass): EffectSettings {
  const { concurrency = 'merge', key, background, maxConcurrency, keepLatest, signal, filter } = options;
  if (!CONCURRENCIES.includes(concurrency)) {
    rejectArgument(parameterFor('concurrency', type), concurrency, "'merge', 'concat', 'switch' or 'exhaust'");
  }
  if (key !== undefined) checkFunction(key, 'key', type);
  if (key && (options.concurrency ?? maxConcurrency) === undefined) {
    reject(`${parameterFor('key', type)} has no effect alone.`, "Add concurrency: 'concat', 'switch' or 'exhaust'.");
  }
  if (maxConcurrency !== undefined) {
    checkLimit(maxConcurrency, parameterFor('maxConcurrency', type));
    if (concurrency === 'switch' || concurrency === 'exhaust') rejectCombination('maxConcurrency', type);
  }
  if (checkFlag(keepLatest, 'keepLatest', type) && concurrency !== 'concat' && !maxConcurrency) {
    rejectCombination('keepLatest', type);
  }
  checkFlag(background, 'background', type);
  const limit = maxConcurrency ?? (concurrency === 'concat' ? 1 : Infinity);
  return { concurrency, key, background, maxConcurrency: limit, keepLatest, signal, filter };
}
