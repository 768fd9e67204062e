import type { Engine } from '../core/delivery/engine.js';
import { FlushRounds } from '../core/delivery/flush-rounds.js';
import { DispatchLimitError } from '../index.js';

/** Does what `drain` does, for a worker that its pool has asked. It stops no intake and does not close: more work may follow. */
export async function finishWork(engine: Engine): Promise<void> {
  for (const rounds = new FlushRounds(DispatchLimitError); !engine.closed;) {
    do await engine.activity.whenIdle();
    while (engine.activity.isBusy());
    const flushes = rounds.next([...engine.drainables]);
    if (flushes.length === 0) return;
    await Promise.all(flushes);
  }
}
