import { inject, type Type } from '@angular/core';
import { DEV } from '../support/dev.js';
import { Warning } from '../support/log.js';
import { nameOf } from '../support/text.js';
import { sharedToken } from './shared-token.js';

declare const ngDevMode: unknown;

/** What Angular compiles a class's `@Injectable` to. */
interface Recipe {
  readonly providedIn: unknown;
  factory(): unknown;
}

/** Angular's error codes for a missing provider, and for a second try at a service whose first has failed. */
const CANNOT_MAKE = [201, 200];

/** Only an application's injector and those below it find this. */
const APPLICATION = /* @__PURE__ */ sharedToken('rx-jeve application', () => true);

const madeOnRoute = /* @__PURE__ */ new Warning();

/** The recipe that a class has of its own, if any. */
export const recipeOf = (service: Type<unknown>): Recipe | undefined =>
  Object.hasOwn(service, 'ɵprov') ? (service as unknown as { ɵprov: Recipe }).ɵprov : undefined;

/** The instance of `service` that an injector above the current one has or can make. */
export function injectFromAbove(service: Type<unknown>): object | null {
  const above = { skipSelf: true, optional: true };
  const providedIn = recipeOf(service)?.providedIn;
  if (providedIn !== 'root' && providedIn !== 'any') return inject(service, above) as object | null;
  // The platform's injector would make an 'any' service too, where there is no bus.
  if (!inject(APPLICATION, above)) return providedIn === 'any' ? null : (inject(service, above) as object | null);
  try {
    return inject(service, { skipSelf: true }) as object;
  } catch (error) {
    if (!CANNOT_MAKE.includes(Math.abs((error as { code: number })?.code))) throw error;
    if (DEV && (typeof ngDevMode === 'undefined' || ngDevMode)) warnOfRouteService(service, providedIn);
    return null;
  }
}

function warnOfRouteService(service: Type<unknown>, providedIn: string): void {
  madeOnRoute.once(
    service,
    `${nameOf(service)} is providedIn: '${providedIn}', but injects something that the application does not provide. ` +
      'provideListeners makes it on the route instead, and listeners that the failed try has added stay.',
    'Give it a plain @Injectable(), or provide what it injects in the application.',
  );
}
