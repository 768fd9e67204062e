import { assertInInjectionContext, inject, Injector } from '@angular/core';
import { nonEmptyTypesOf } from '../core/events/selection.js';
import { checkFlag, isFunction, reject } from '../support/check.js';
import { DEV } from '../support/dev.js';
import { warnOfMisspeltOptions } from '../support/unknown-options.js';
import { callerName } from './caller-name.js';
import type { Bus } from './event-bus.js';
import { EVENT_PROVIDER } from './event-provider-token.js';
import { Host } from './host.js';
import { unlessDestroyed } from './inject-lazily.js';

declare const ngDevMode: unknown;

/** Lets `listen`, `respondTo`, `pipeFrom` or `dispatchFrom` be called outside an injection context. */
export interface InjectorOptions {
  /** Supplies the bus, the view to mark and the moment of removal. */
  readonly injector?: Injector | undefined;
}

/** How `listen` and `respondTo` treat the host's view. */
export interface ViewOptions {
  /** Give `false` if the handler only sets signals. Angular then refreshes only the views that read them. */
  readonly markForCheck?: boolean | undefined;
}

/** Where a listener is being added. */
export interface Site {
  readonly host: Host;
  readonly bus: Bus;
  /** In development, a name for a listener that has none. */
  readonly name: string | undefined;
}

/** The host and the bus of whoever has called `callee`, unless either has ended. */
export function findSite(
  callee: (...args: never[]) => unknown,
  options: (InjectorOptions & ViewOptions) | undefined,
): Site | undefined {
  if (DEV) warnOfMisspeltOptions(options, ['injector', 'markForCheck']);
  checkFlag(options?.markForCheck, 'markForCheck');
  if (!options?.injector) assertInInjectionContext(callee);
  const injector = options?.injector ?? inject(Injector);
  const name = typeof ngDevMode === 'undefined' || ngDevMode ? callerName(callee) : undefined;
  const site = unlessDestroyed(() => ({ host: Host.of(injector), bus: injector.get(EVENT_PROVIDER), name }));
  if (DEV && site) rejectStub(site.bus, 'canDispatch');
  return site && !site.host.isGone && site.bus.canDispatch() ? site : undefined;
}

/** Checks a selection before the core does, so that an error names the function that the user has called. */
export function checkSelection(selection: unknown, called: string): void {
  nonEmptyTypesOf(selection, `the type given to ${called}`, (name) => DEV && `Use listen(${name}, listener).`);
}

/** Throws if the injected bus lacks a method that is about to be called. */
export function rejectStub(bus: Bus, method: keyof Bus & string): void {
  if (isFunction(bus?.[method])) return;
  reject(`EVENT_PROVIDER is a mock or a stub that has no ${method}.`, 'Keep the real bus, and spy on its events$.');
}
