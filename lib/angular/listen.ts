import { assertInInjectionContext, ChangeDetectorRef, DestroyRef, inject, Injector, untracked } from '@angular/core';
import { noop, Subscription } from 'rxjs';
import {
  BusEvent,
  type EventHandler,
  type EventType,
  type Listener,
  type ListenerClass,
  type ListenerSubscription,
  type ListenOptions,
  type PriorityListenerStore,
  type PriorityOptions,
} from '../index.js';
import type { Bus } from './event-bus.js';
import { refreshAfter } from './host-views.js';
import { unlessDestroyed } from './inject-lazily.js';
import { EVENT_PROVIDER } from './provide-event-bus.js';

/** Lets `listen` be called outside an injection context. */
export interface InjectorOptions {
  /** Supplies the bus, the view to mark and the moment of removal. */
  readonly injector?: Injector | undefined;
}

/**
 * Registers a function for an event type until the current component, directive or service is destroyed, and marks
 * the host view for check after each notification.
 *
 * @example
 * constructor() { listen(userAdded, ({ payload }) => (this.latest = payload.name)); }
 */
export function listen<T>(
  type: EventType<T>,
  handler: NoInfer<EventHandler<T>>,
  options?: ListenOptions<PriorityListenerStore> & InjectorOptions,
): ListenerSubscription;
/** The same for a listener of a listener class. */
export function listen<L extends object>(
  listenerClass: ListenerClass<L>,
  listener: NoInfer<L> & Listener,
  options?: PriorityOptions & InjectorOptions,
): ListenerSubscription;
/** The same for each class that the listener declares with `@ListensTo`. */
export function listen<L extends object>(
  listener: L & { readonly '~listener'?: never },
  options?: PriorityOptions & InjectorOptions,
): ListenerSubscription;
export function listen(first: object, second?: object, third?: object): ListenerSubscription {
  const named = isListenerClass(first);
  const listener = named ? second! : first;
  const options: (PriorityOptions & InjectorOptions) | undefined = named ? third : second;
  const register = (bus: Bus): ListenerSubscription => {
    if (typeof first === 'function') return bus.on(first as EventType, listener as EventHandler<void>, options);
    return named ? bus.listeners().add(first, listener, options) : bus.listeners().add(first, options);
  };

  if (!options?.injector) assertInInjectionContext(listen);
  const injector = options?.injector ?? inject(Injector);
  const lifetime = new Subscription();
  const host = unlessDestroyed(() => hostOf(injector, lifetime));
  try {
    if (host?.bus.canDispatch() && !lifetime.closed) {
      // The view comes first, because a replayed event arrives during the registration.
      if (host.view && Object(listener) === listener) lifetime.add(refreshAfter(listener, host.view, host.bus));
      const subscription = untracked(() => register(host.bus));
      lifetime.add(() => subscription.unsubscribe());
      subscription.add(() => lifetime.unsubscribe());
      return subscription;
    }
  } catch (error) {
    lifetime.unsubscribe();
    throw error;
  }
  lifetime.unsubscribe();
  return Object.assign(lifetime, { [Symbol.dispose]: noop });
}

/** Looks up what `listen` needs, and has `lifetime` end with the injector. Throws if that is destroyed already. */
function hostOf(injector: Injector, lifetime: Subscription): { bus: Bus; view: ChangeDetectorRef | null } {
  const cancel = injector.get(DestroyRef).onDestroy(() => lifetime.unsubscribe());
  lifetime.add(() => unlessDestroyed(cancel));
  return { bus: injector.get(EVENT_PROVIDER), view: injector.get(ChangeDetectorRef, null) };
}

/** Only a listener class can make an event. */
function isListenerClass(value: object): value is ListenerClass {
  try {
    return new BusEvent(undefined, value as ListenerClass).listenerClass === value;
  } catch {
    return false;
  }
}
