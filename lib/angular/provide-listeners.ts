import {
  DestroyRef,
  type EnvironmentProviders,
  inject,
  InjectionToken,
  makeEnvironmentProviders,
  type OnDestroy,
  provideEnvironmentInitializer,
  type Type,
} from '@angular/core';
import { isFunction, rejectArgument } from '../support/check.js';
import { DEV } from '../support/dev.js';
import type { Anything, IfInferred, Noting } from '../support/inference.js';
import { injectFromAbove, recipeOf } from './inject-from-above.js';
import { warnIfStartedTwice } from './started-twice.js';

declare const ngDevMode: unknown;

/** A class. In a call it may be abstract, if its `@Injectable` or a provider above says what to make. */
type Service<Given> =
  Type<unknown> | Noting<Given> | IfInferred<Given, abstract new (...args: never[]) => unknown, Type<unknown>>;

/**
 * Provides and starts services that listen, for an application or a route. One that is provided above, or
 * `providedIn: 'root'`, is started and not made a second time.
 *
 * @throws `TypeError` if an argument is no class.
 * @example
 * bootstrapApplication(App, { providers: [provideListeners(Shelf, Session)] });
 */
export function provideListeners<Given extends Anything = never>(...services: Service<Given>[]): EnvironmentProviders {
  return makeEnvironmentProviders((services as Type<unknown>[]).map(provideListener));
}

function provideListener(service: Type<unknown>): EnvironmentProviders {
  if (!isFunction(service)) rejectArgument('each argument of provideListeners', service, 'the class of a service');
  const recipe = recipeOf(service);
  const own = new InjectionToken<unknown>(service.name);
  const shield = new InjectionToken<Shield>(service.name);

  function create(): unknown {
    const created = inject(own);
    if (DEV && (typeof ngDevMode === 'undefined' || ngDevMode)) warnIfStartedTwice(service);
    return created;
  }

  function findOrCreate(): unknown {
    const above = injectFromAbove(service);
    if (!above) return create();
    inject(shield).service = above;
    return above;
  }

  return makeEnvironmentProviders([
    // Providing the class hides the recipe that its own `@Injectable` may give, such as a `useFactory`.
    recipe ? { provide: own, useFactory: () => recipe.factory() } : { provide: own, useClass: service },
    { provide: shield, useFactory: () => new Shield() },
    { provide: service, useFactory: findOrCreate },
    provideEnvironmentInitializer(() => void inject(service)),
  ]);
}

/**
 * An injector calls `ngOnDestroy` on whatever its factories have returned, so a route would destroy the application's
 * service. This is made first and so destroyed first, and mutes that hook until the route's injector is done.
 */
class Shield implements OnDestroy {
  service: object = {};
  #restore: (() => void) | undefined;

  constructor() {
    inject(DestroyRef).onDestroy(() => this.#restore?.());
  }

  ngOnDestroy(): void {
    const { service } = this;
    const own = Object.getOwnPropertyDescriptor(service, 'ngOnDestroy');
    Reflect.defineProperty(service, 'ngOnDestroy', { value: () => {}, configurable: true });
    this.#restore = () =>
      own ? Reflect.defineProperty(service, 'ngOnDestroy', own) : Reflect.deleteProperty(service, 'ngOnDestroy');
  }
}
