import type { ListenerClass } from '../../events/listener-class.js';
import type { ReplayEntry } from './replay-entry.js';

/** For each replaying type, the last event that one provider began to deliver and did not abort or cancel. */
export class Replays {
  /** The newest of each type, which may be withdrawn. */
  readonly entries = new Map<ListenerClass, ReplayEntry>();

  /** Makes `entry` the one to replay, unless it is withdrawn later. */
  add(entry: ReplayEntry): void {
    entry.earlier = this.latest(entry.event.listenerClass);
    this.entries.set(entry.event.listenerClass, entry);
  }

  /** What a new listener of `type` gets. */
  latest(type: ListenerClass): ReplayEntry | undefined {
    let entry = this.entries.get(type);
    while (entry?.state === 'withdrawn') entry = entry.earlier;
    return entry;
  }

  /** Forgets the events of one type, or of all. */
  forget(type?: ListenerClass): void {
    if (type) this.entries.delete(type);
    else this.entries.clear();
  }
}

/** For each type, the last event whose delivery is complete. It is no method, so that only links and bridges bundle it. */
export const lastDelivered = ({ entries }: Replays): ReplayEntry[] =>
  [...entries.values()].flatMap((entry: ReplayEntry | undefined) => {
    while (entry && entry.state !== 'confirmed') entry = entry.earlier;
    return entry ?? [];
  });
