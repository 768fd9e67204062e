import { shared } from '../../../support/shared.js';

/** Runs `work` at once, in some context. */
export type Scope = <Result>(work: () => Result) => Result;

/** An async context. It has the shape of Node's `AsyncResource`, so that one serves with nothing around it. */
export interface AsyncContext {
  runInAsyncScope: Scope;
}

type Resource = new (type: string) => AsyncContext;

interface Platform {
  readonly process?: { getBuiltinModule?(name: string): { readonly AsyncResource: Resource } | undefined };
}

/** Runs `work` in `scope`, if there is one. */
export const within = <Result>(scope: Scope | undefined, work: () => Result): Result => (scope ? scope(work) : work());

/** Runs `work` in `context`, if there is one. */
export const inContext = <Result>(context: AsyncContext | undefined, work: () => Result): Result =>
  context ? context.runInAsyncScope(work) : work();

/**
 * Returns a function that captures the current async context, on a platform that has one. It asks for Node's module at
 * run time, because a bundler for the browser would follow an import.
 */
export function findCapture(): (() => AsyncContext) | undefined {
  try {
    const AsyncResource = (globalThis as Platform).process?.getBuiltinModule?.('node:async_hooks')?.AsyncResource;
    return AsyncResource && (() => new AsyncResource('rx-jeve'));
  } catch {
    // An edge runtime has the function only to say that it is not supported.
  }
  return undefined;
}

function createEmptyContext(): AsyncContext | undefined {
  const capture = findCapture();
  const atLoad = capture?.();
  // Each use gets a copy, because `AsyncLocalStorage` writes to the context in which it is called.
  return atLoad && { runInAsyncScope: (work) => atLoad.runInAsyncScope(capture!).runInAsyncScope(work) };
}

/** The context of no request. No platform can make one, so it is that in which this module was loaded. */
export const EMPTY_CONTEXT = /* @__PURE__ */ shared('empty context', createEmptyContext);

/** Stands for whichever context is current when the work runs. */
export const CURRENT_CONTEXT: AsyncContext = { runInAsyncScope: (work) => work() };
