import { Subscription } from 'rxjs';
import { DispatchLimitError } from '../cascades/dispatch-limit-error.js';
import type { Engine } from '../delivery/engine.js';
import { engineOf } from '../delivery/engine-of.js';
import { FlushRounds } from '../delivery/flush-rounds.js';
import type { Dispatcher } from '../events/dispatcher.js';
import { checkOptions, checkSignal } from '../../support/check.js';
import { DEV, withAdvice } from '../../support/dev.js';
import { endOnAbort } from '../../support/end-on-abort.js';
import { log } from '../../support/log.js';
import { warnOfUnknownOptions } from '../../support/unknown-options.js';

/** Settings of `drain`. */
export interface DrainOptions {
  /** Closes the provider at once when it aborts, as `AbortSignal.timeout(5000)` does at a deadline. */
  readonly signal?: AbortSignal | undefined;
}

/**
 * Closes a provider once its work is done. Its bridges stop taking events in, and its pipelines give up what a debounce
 * or a buffer holds, stage by stage. A listener must not return this promise, which would then wait for itself.
 *
 * @returns A promise that rejects if work was cut off: by the signal, by a `close`, or after 100 rounds of flushing.
 * @throws `TypeError` if an argument is of the wrong kind.
 * @example
 * await drain(events, { signal: AbortSignal.timeout(5000) });
 */
export function drain(provider: Dispatcher, options?: DrainOptions): Promise<void> {
  const engine = engineOf(provider);
  const signal = checkSignal(checkOptions(options).signal);
  if (DEV) warnOfUnknownOptions(options, ['signal']);
  // Through the provider, whose subclass may have more to close.
  const close = (): void => (provider as Dispatcher & { close(): void }).close();
  if (engine.closed) return Promise.resolve();

  return new Promise((resolve, reject) => {
    const deadline = new Subscription(() => {
      if (!signal?.aborted) return;
      reject(signal.reason);
      cutOff(engine, close);
    });
    endOnAbort(deadline, signal);
    if (engine.closed) return;
    engine.shutdown ??= shutDown(engine, close);
    void engine.shutdown.finally(() => deadline.unsubscribe()).then(resolve, reject);
  });
}

function cutOff(engine: Engine, close: () => void): void {
  for (const part of engine.drainables) part.warnOfCutOff?.();
  try {
    close();
  } catch (error) {
    log('drain was cut short by its signal, and closing failed too:', error);
  }
}

async function shutDown(engine: Engine, close: () => void): Promise<void> {
  const closed = new Promise<void>((resolve) => engine.lifetime.add(resolve));
  const waitFor = async (steps: Promise<void>[]): Promise<void> => {
    await Promise.race([Promise.all(steps), closed]);
    if (!engine.closed) return;
    throw new Error(
      withAdvice('rx-jeve: the provider was closed before it had drained.', 'Leave the closing to drain.'),
    );
  };
  try {
    for (const rounds = new FlushRounds(DispatchLimitError); ;) {
      await waitFor([...engine.drainables].flatMap((part) => part.stopIntake?.() ?? []));
      // Nothing may come between the look that finds it idle and the next step.
      do await waitFor([engine.activity.whenIdle()]);
      while (engine.activity.isBusy());
      const flushes = rounds.next([...engine.drainables]);
      if (flushes.length === 0) return;
      await waitFor(flushes);
    }
  } finally {
    if (!engine.closed) close();
  }
}
