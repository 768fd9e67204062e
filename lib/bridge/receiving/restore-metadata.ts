import { isThenable } from '../../support/check.js';
import type { MetadataOptions } from '../settings.js';

/**
 * Has the user's `restore` call `run`, at most once.
 *
 * @param fail - Hears of what `restore` throws, and of its ending without that call.
 */
export function restoreMetadata(
  restore: NonNullable<MetadataOptions['restore']>,
  metadata: Readonly<Record<string, string>>,
  run: () => Promise<void>,
  fail: (error: unknown, hasRun: boolean) => void,
): void {
  let running: Promise<void> | undefined;
  const failWith = (error: unknown): void => {
    const hasRun = running !== undefined;
    running ??= Promise.resolve();
    fail(error, hasRun);
  };
  const check = (): void => void (running ?? failWith(new TypeError('it has ended without calling run.')));
  try {
    const result = restore(metadata, () => (running ??= run()));
    if (isThenable(result)) result.then(check, failWith);
    else check();
  } catch (error) {
    failWith(error);
  }
}
