import { DestroyRef, ErrorHandler, inject, Injector, NgZone, untracked } from '@angular/core';
import type { SchedulerLike } from 'rxjs';
import { inContext, type Scope, within } from '../core/delivery/calling/context.js';
import type { Hooks } from '../core/delivery/calling/hooks.js';
import type { Engine } from '../core/delivery/engine.js';
import { engineOf } from '../core/delivery/engine-of.js';
import type { EventProvider, Interceptors, LinkOptions, PriorityListenerStore, ProviderOptions } from '../index.js';
import { shared } from '../support/shared.js';
import { injectLazily } from './inject-lazily.js';
import { refresherOf } from './refresher.js';
import { Stability } from './stability.js';
import { watchStability } from './stability-warning.js';
import { injectZoneScopes } from './zone.js';

/** A production build makes it false, and so drops what it guards. */
declare const ngDevMode: unknown;

/**
 * Settings of a bus. Without an `exceptionCallback`, failures go to Angular's `ErrorHandler`. With `inherit` or
 * `bubble`, it is linked to the nearest bus above.
 */
export interface EventBusOptions extends ProviderOptions<Interceptors>, LinkOptions {
  /** When listeners run. Without one, they run inside `dispatch`. */
  readonly scheduler?: SchedulerLike | undefined;
}

/** What `EVENT_PROVIDER` gives. */
export type Bus = EventProvider<PriorityListenerStore>;

/** The buses that this entry has made, as opposed to a provider of the user's own. */
export const ownBuses = /* @__PURE__ */ shared('angular buses', () => new WeakSet<object>());

function closeOnDestroy(destroyRef: DestroyRef, bus: Bus): void {
  destroyRef.onDestroy(() => bus.close());
}

/** Makes a new provider a bus that belongs to the current injector. That closes it, unless `closeWith` does. */
export function injectEventBus(bus: Bus, closeWith = closeOnDestroy): Bus {
  const engine = engineOf(bus);
  engine.setHooks(injectHooks(engine));
  if (typeof ngDevMode === 'undefined' || ngDevMode) watchStability(engine);
  closeWith(inject(DestroyRef), bus);
  ownBuses.add(bus);
  // Components take these out of the bus, as in `const { dispatch } = inject(EVENT_PROVIDER)`.
  bus.dispatch = bus.dispatch.bind(bus);
  bus.dispatch$ = bus.dispatch$.bind(bus);
  bus.setExceptionCallback = bus.setExceptionCallback.bind(bus);
  return bus;
}

/** Runs the user's code untracked and in the zone, holds stability, and sends failures to `ErrorHandler`. */
function injectHooks({ activity, hooks: { capture } }: Engine): Hooks {
  const refresher = refresherOf(inject(Injector));
  const zone = injectZoneScopes(refresher);
  const stability = new Stability(activity, refresher);
  const errorHandler = injectLazily(ErrorHandler);
  const aroundDispatch: Scope = (work) => {
    refresher.noteDispatch();
    // Outside the zone, the timers and promises of quiet work cause no change detection.
    return zone && refresher.isQuiet ? zone.leave(() => untracked(work)) : untracked(work);
  };

  return {
    aroundDispatch,
    capture() {
      stability.hold();
      const context = capture?.();
      const inRound = refresher.capture();
      const runInAsyncScope: Scope = (work) =>
        inRound(() => {
          // zone.js detects changes after the task that this runs in.
          if (zone && !refresher.isQuiet && NgZone.isInAngularZone()) refresher.expectCheck();
          return aroundDispatch(() => inContext(context, work));
        });
      return { runInAsyncScope };
    },
    aroundListener: zone?.enter,
    // zone.js would hold stability for each of its timers.
    aroundLastingWork: zone?.leave,
    aroundSubscriber: (work) => untracked(() => within(zone?.enter, work)),
    // Angular calls it outside the zone too, so that a handler which logs to a server starts no change detection.
    defaultCallback: (error) => within(zone?.leave, () => (errorHandler() ?? new ErrorHandler()).handleError(error)),
  };
}
