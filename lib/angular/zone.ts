import { inject, NgZone } from '@angular/core';
import type { Scope } from '../core/delivery/calling/context.js';
import type { Refresher } from './refresher.js';

/** The ways into and out of Angular's zone. */
export interface ZoneScopes {
  /** Enters the zone, unless the work is quiet. */
  readonly enter: Scope;
  readonly leave: Scope;
}

/**
 * Returns the scopes of Angular's zone, where there is one.
 *
 * Angular detects changes whenever its zone is left with no microtask pending. One pending microtask therefore makes
 * a whole burst from outside the zone cost one change detection, where each notification would cost its own.
 */
export function injectZoneScopes(refresher: Refresher): ZoneScopes | undefined {
  const zone = inject(NgZone, { optional: true });
  // A zoneless application provides a stand-in that is no NgZone.
  if (!(zone instanceof NgZone)) return undefined;
  let held = false;
  const hold = (): void => {
    refresher.expectCheck();
    if (held) return;
    held = true;
    void Promise.resolve().then(() => (held = false));
  };
  return {
    enter(work) {
      // A stable zone is not running: the one that is belongs to another application.
      if (refresher.isQuiet || (NgZone.isInAngularZone() && !zone.isStable)) return work();
      return zone.run(() => {
        hold();
        return work();
      });
    },
    leave: (work) => zone.runOutsideAngular(work),
  };
}
