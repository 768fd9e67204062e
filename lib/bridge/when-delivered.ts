import { noop, takeWhile } from 'rxjs';
import type { Activity } from '../core/delivery/activity.js';

/** Resolves when no accepted event waits for delivery. Listeners' promises may still be pending. */
export const whenDelivered = ({ changes, hasBacklog }: Activity): Promise<void> =>
  changes.pipe(takeWhile(hasBacklog)).forEach(noop);
