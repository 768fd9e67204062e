import { listenerName } from '../../events/listener-info.js';
import { Warning } from '../../../support/log.js';
import { nameOf } from '../../../support/text.js';
import { outsideZone } from '../../../support/zone.js';
import type { Job } from './job.js';
import type { Lane } from './lane.js';

const SUSPECT_AFTER_MS = 10_000;

/** The real ones, so that the fake timers of a user's test neither count nor run ours. */
const timers = /* @__PURE__ */ (({ setTimeout, clearTimeout }) => ({ setTimeout, clearTimeout }))(globalThis);

const deadlock = /* @__PURE__ */ new Warning();
const watched = /* @__PURE__ */ new WeakSet<Job>();

/**
 * Warns if the job whose turn it is may be waiting for the dispatch of one that waits behind it. That is seen at once
 * if the handler has made the dispatch before its first `await`. After that, only the time that it takes can tell.
 */
export function watchForDeadlock({ firstWaiting, turns }: Lane, waiting: Job, handler: object): void {
  const first = firstWaiting?.previous;
  if (!first) return;
  const { event, caller } = waiting.delivery;
  const warn = (observation: string): void =>
    deadlock.once(
      handler,
      `an awaited dispatch of ${nameOf(event.listenerClass)} waits for the 'concat' handler ${listenerName(handler)}, ` +
        `which ${observation}.`,
      'If the handler waits for that dispatch, neither ever ends: use dispatch there instead.',
    );
  if (turns === 1 && caller.awaited?.job === first) return warn('has made it');
  if (!caller.awaited || watched.has(first)) return;

  const { setTimeout, clearTimeout } = timers;
  const suspect = () => waiting.isWaiting && warn('has been busy with an earlier event for ten seconds');
  const timer = outsideZone(() => setTimeout(suspect, SUSPECT_AFTER_MS));
  watched.add(first);
  first.follow(() => clearTimeout(timer));
}
