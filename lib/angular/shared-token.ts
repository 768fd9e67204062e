import { InjectionToken } from '@angular/core';
import { shared } from '../support/shared.js';

const tokens = /* @__PURE__ */ shared(
  'angular tokens',
  () => new WeakMap<object, Map<string, InjectionToken<unknown>>>(),
);

/**
 * A root token that all copies of this entry have in common, such as those of a shell and its remotes. Applications
 * that each bring their own Angular get one each, since a factory works only with its own `inject`.
 */
export function sharedToken<T>(name: string, factory: () => T): InjectionToken<T> {
  const byName = tokens.get(InjectionToken) ?? new Map<string, InjectionToken<unknown>>();
  const token = byName.get(name) ?? new InjectionToken(name, { providedIn: 'root', factory });
  tokens.set(InjectionToken, byName.set(name, token));
  return token;
}
