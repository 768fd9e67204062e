import { inject, type Type } from '@angular/core';
import { warn } from '../support/log.js';
import { nameOf, printable } from '../support/text.js';
import { sharedToken } from './shared-token.js';

/** What Angular compiles a class's `@Injectable` to. */
interface Recipe {
  readonly providedIn: unknown;
  factory(): unknown;
}

/** Angular's error codes for a missing provider, and for a cycle. It sees one at each later try at a service that has failed. */
const [MISSING, CYCLE] = [201, 200];

/** Only an application's injector and those below it find this. */
const APPLICATION = /* @__PURE__ */ sharedToken('rx-jeve application', () => true);

/** The services that an application has failed to make for want of a provider. */
const unmade = /* @__PURE__ */ new WeakSet<object>();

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
    const code = Math.abs((error as { code: number })?.code);
    if (unmade.has(service) && (code === MISSING || code === CYCLE)) return null;
    if (code !== MISSING) throw error;
    unmade.add(service);
    warnOfRouteService(service, error as Error);
    return null;
  }
}

/** The failed try may have left listeners, which is a wrong result, so every build has this. */
function warnOfRouteService(service: Type<unknown>, { message }: Error): void {
  warn(
    `the application cannot make ${nameOf(service)} (${printable(message)}), so provideListeners makes it on the route. ` +
      'Listeners that the failed try has added stay.',
    'Give it a plain @Injectable() with no providedIn, or provide what it injects in the application.',
  );
}
