/** The package's version. Two copies work together only if they have the same. */
export const RELEASE = '1.1.0';

/** State that all copies of this release in one realm have in common, such as its ESM and CommonJS builds. */
export function shared<State>(name: string, create: () => State): State {
  const key = Symbol.for(`rx-jeve ${RELEASE} ${name}`);
  const value = (globalThis as Record<symbol, State | undefined>)[key] ?? create();
  Reflect.defineProperty(globalThis, key, { value });
  return value;
}
