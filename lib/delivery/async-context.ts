import type { Context, Plugin } from './plugins.js';

interface AsyncHooks {
  readonly AsyncResource: new (type: string) => Context;
}

interface Platform {
  readonly process?: { getBuiltinModule?(name: string): AsyncHooks | undefined };
}

/**
 * The plugin that gives a late delivery the async context of its dispatch, on a platform that has one.
 * It asks for Node's module at run time, because a bundler for the browser would follow an import.
 */
export function asyncContext(): Plugin | undefined {
  const AsyncResource = (globalThis as Platform).process?.getBuiltinModule?.('node:async_hooks')?.AsyncResource;
  return AsyncResource && { capture: () => new AsyncResource('rx-jeve') };
}
