import { DestroyRef, inject } from '@angular/core';
import { Warning } from '../support/log.js';
import { nameOf } from '../support/text.js';
import { EVENT_PROVIDER } from './event-provider-token.js';

/** For each bus, how many instances of each service live. */
const started = /* @__PURE__ */ new WeakMap<object, Map<object, number>>();
const warning = /* @__PURE__ */ new Warning();

/** Notes that the current injector has made a `service`, and warns if another that lives listens on the same bus. */
export function warnIfStartedTwice(service: { readonly name: string }): void {
  const bus = inject(EVENT_PROVIDER, { optional: true });
  if (!bus) return;
  const counts = started.get(bus) ?? new Map<object, number>();
  const count = (change: number) => counts.set(service, (counts.get(service) ?? 0) + change);
  started.set(bus, count(1));
  inject(DestroyRef).onDestroy(() => count(-1));
  if (counts.get(service) === 1) return;
  warning.once(
    service,
    `provideListeners has started ${nameOf(service)} twice on one bus, so its listeners run twice for each event.`,
    "For one instance on all routes, give it @Injectable({ providedIn: 'root' }).",
  );
}
