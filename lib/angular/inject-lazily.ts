import { inject, Injector, type ProviderToken } from '@angular/core';

/** Angular's error codes for an injector and for a view that is destroyed. Some versions negate them. */
const DESTROYED = [205, 911];

/** Runs a look-up, and returns `undefined` if it meets an injector or a view that is destroyed. */
export function unlessDestroyed<Result>(lookUp: () => Result): Result | undefined {
  try {
    return lookUp();
  } catch (error) {
    if (DESTROYED.includes(Math.abs((error as { code: number })?.code))) return undefined;
    throw error;
  }
}

/**
 * Returns a getter of an optional service. Injecting it now would be circular for an `ErrorHandler` that injects the
 * bus. If the current injector is destroyed by the time of the first call, its parent is asked.
 */
export function injectLazily<Service>(token: ProviderToken<Service>): () => Service | null | undefined {
  const own = inject(Injector);
  const parent = inject(Injector, { skipSelf: true, optional: true });
  let service: Service | null | undefined;
  return () =>
    (service ??= unlessDestroyed(() => own.get(token, null)) ?? unlessDestroyed(() => parent?.get(token, null)));
}
