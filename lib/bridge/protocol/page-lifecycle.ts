import { fromEvent, Subscription } from 'rxjs';
import { outsideZone } from '../../support/zone.js';

/** Tells when this page is left, for good or for the back/forward cache, and when it is back, ahead of other listeners. */
export function watchPage(onLeave: (why: 'hidden' | 'unloaded') => void, onReturn: () => void): Subscription {
  const watching = new Subscription();
  if (!('onpagehide' in globalThis)) return watching;
  let isAway = false;
  const on = (type: string, listener: (event: PageTransitionEvent) => void): void =>
    watching.add(
      outsideZone(() => fromEvent<PageTransitionEvent>(globalThis, type, { capture: true }).subscribe(listener)),
    );
  const comeBack = (): void => {
    if (isAway) onReturn();
    isAway = false;
  };
  on('pagehide', ({ persisted }) => {
    isAway = persisted;
    onLeave(persisted ? 'hidden' : 'unloaded');
  });
  on('visibilitychange', () => document.hidden || comeBack());
  on('pageshow', comeBack);
  return watching;
}
