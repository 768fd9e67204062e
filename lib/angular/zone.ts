import { inject, NgZone } from '@angular/core';

/** Runs `work` at once, in some context. */
export type Runner = <Result>(work: () => Result) => Result;

/**
 * Returns a runner that enters Angular's zone, where there is one.
 *
 * Angular detects changes whenever its zone is left with no microtask pending. One pending microtask therefore makes
 * a whole burst from outside the zone cost one change detection, where each notification would cost its own.
 */
export function injectZoneEntry(): Runner {
  const zone = inject(NgZone, { optional: true });
  // A zoneless application provides a stand-in that is no NgZone.
  if (!(zone instanceof NgZone)) return (work) => work();
  let held = false;
  return (work) =>
    zone.run(() => {
      if (!held) {
        held = true;
        void Promise.resolve().then(() => (held = false));
      }
      return work();
    });
}
