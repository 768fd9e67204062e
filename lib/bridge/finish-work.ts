import { noop, takeWhile } from 'rxjs';
import type { Drainable } from '../core/delivery/drainable.js';
import type { Engine } from '../core/delivery/engine.js';
import { FlushRounds } from '../core/delivery/flush-rounds.js';
import { DispatchLimitError } from '../index.js';
import type { Outbox } from './sending/outbox.js';
import { whenDelivered } from './when-delivered.js';

/**
 * Does what `drain` does, for a worker that its pool has asked. It stops no intake and does not close, since more work
 * may follow. Before each round it waits for what it has sent to the pool so far, and not for what it sends meanwhile:
 * with a heartbeat whose listeners are slow, something would always be unacknowledged.
 *
 * @param toPool - The outbox of the bridge that has asked, whose share in a drain is `own`.
 */
export async function finishWork(engine: Engine, toPool: Outbox, own: Drainable): Promise<void> {
  const { activity } = engine;
  const hasOwnWork = (): boolean =>
    !engine.closed && (activity.hasBacklog() || activity.pending > toPool.unacknowledged.count);
  for (const rounds = new FlushRounds(DispatchLimitError); !engine.closed;) {
    await whenDelivered(activity);
    await toPool.whenCurrentEnd();
    while (hasOwnWork()) await activity.changes.pipe(takeWhile(hasOwnWork)).forEach(noop);
    const flushes = rounds.next([...engine.drainables].filter((part) => part !== own));
    if (flushes.length === 0) return;
    await Promise.all(flushes);
  }
}
