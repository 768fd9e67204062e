import {
  type EnvironmentProviders,
  inject,
  InjectionToken,
  makeEnvironmentProviders,
  provideEnvironmentInitializer,
  type Type,
} from '@angular/core';
import { isFunction, rejectArgument } from '../support/check.js';

/**
 * Provides and starts services that listen, for an application or a route. One that is provided above, or
 * `providedIn: 'root'`, is started and not made a second time.
 *
 * @example
 * bootstrapApplication(App, { providers: [provideListeners(Shelf, Session)] });
 */
export function provideListeners(...services: Type<unknown>[]): EnvironmentProviders {
  return makeEnvironmentProviders(services.map(provideListener));
}

function provideListener(service: Type<unknown>): EnvironmentProviders {
  if (!isFunction(service)) rejectArgument('each argument of provideListeners', 'the class of a service', service);
  const own = new InjectionToken<unknown>(service.name);
  let restore: (() => void) | undefined;

  function findOrCreate(): unknown {
    const above = inject(service, { skipSelf: true, optional: true });
    if (above) restore = hideOnDestroy(above);
    return above ?? inject(own);
  }

  function start(): void {
    inject(service);
    restore?.();
    restore = undefined;
  }

  return makeEnvironmentProviders([
    { provide: own, useClass: service },
    { provide: service, useFactory: findOrCreate },
    provideEnvironmentInitializer(start),
  ]);
}

/**
 * An injector adopts the `ngOnDestroy` of whatever a factory returns, so a route would destroy the application's
 * service. This hides the hook while the injector starts, and returns the function that puts it back.
 */
function hideOnDestroy(service: object): (() => void) | undefined {
  if (!('ngOnDestroy' in service)) return undefined;
  const own = Object.getOwnPropertyDescriptor(service, 'ngOnDestroy');
  Reflect.defineProperty(service, 'ngOnDestroy', { value: undefined, configurable: true });
  return () =>
    own ? Reflect.defineProperty(service, 'ngOnDestroy', own) : Reflect.deleteProperty(service, 'ngOnDestroy');
}
