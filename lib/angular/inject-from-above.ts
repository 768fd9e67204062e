import { inject, type Type } from '@angular/core';
import { warn } from '../support/log.js';
import { nameOf, printable } from '../support/text.js';
import { sharedToken } from './shared-token.js';

/** What Angular compiles a class's `@Injectable` to. */
interface Recipe {
  readonly providedIn: unknown;
  factory(): unknown;
}

/** Angular's error codes for a missing provider, and for a cycle. It sees one at each later try at what took part in a failure. */
const [MISSING, CYCLE] = [201, 200];

/** The services that an application has failed to make. Only its own injector and those below it find this. */
const UNMADE = /* @__PURE__ */ sharedToken('rx-jeve unmade services', () => new Set<object>());

/** The recipe that a class has of its own, if any. */
export const recipeOf = (service: Type<unknown>): Recipe | undefined =>
  Object.hasOwn(service, 'ɵprov') ? (service as unknown as { ɵprov: Recipe }).ɵprov : undefined;

/** The instance of `service` that an injector above the current one has or can make. */
export function injectFromAbove(service: Type<unknown>): object | null {
  const above = { skipSelf: true, optional: true };
  const providedIn = recipeOf(service)?.providedIn;
  if (providedIn !== 'root' && providedIn !== 'any') return inject(service, above) as object | null;
  const unmade = inject(UNMADE, above);
  // The platform's injector would make an 'any' service too, where there is no bus.
  if (!unmade) return providedIn === 'any' ? null : (inject(service, above) as object | null);
  try {
    return inject(service, { skipSelf: true }) as object;
  } catch (error) {
    const { code, name } = Object(error) as { code: number; name: string };
    // Angular 20.0 has no code for a missing provider.
    const isMissing = Math.abs(code) === MISSING || name === 'ɵNotFound';
    if (!isMissing && !(Math.abs(code) === CYCLE && unmade.size > 0)) throw error;
    if (!unmade.has(service)) warnOfRouteService(service, error as Error);
    unmade.add(service);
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
