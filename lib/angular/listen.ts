import { assertInInjectionContext, inject, Injector, untracked } from '@angular/core';
import { isListenerClass } from '../events/listener-class.js';
import { isSelection } from '../events/selection.js';
import type {
  BusEvent,
  EffectHandler,
  EffectOptions,
  EventHandler,
  EventSelection,
  EventType,
  Listener,
  ListenerClass,
  ListenerSubscription,
  ListenOptions,
  PriorityListenerStore,
  PriorityOptions,
  SelectedEvent,
} from '../index.js';
import { Handle } from '../stores/handle.js';
import { checkOptions, isFunction } from '../support/check.js';
import { type Bus, ownBuses } from './event-bus.js';
import { Host } from './host.js';
import { unlessDestroyed } from './inject-lazily.js';
import { EVENT_PROVIDER } from './provide-event-bus.js';

/** Lets `listen` be called outside an injection context. */
export interface InjectorOptions {
  /** Supplies the bus, the view to mark and the moment of removal. */
  readonly injector?: Injector | undefined;
}

type Options = Partial<EffectOptions<PriorityListenerStore>> & InjectorOptions;

/** The same as below for a handler that does work, which is cancelled when the host is destroyed. */
export function listen<Selection extends EventSelection>(
  selection: Selection,
  handler: NoInfer<EffectHandler<SelectedEvent<Selection>>>,
  options: EffectOptions<PriorityListenerStore> & InjectorOptions,
): ListenerSubscription;
/**
 * Registers a function for an event type, a group or a list of either, until the current component, directive or
 * service is destroyed. It marks the host view for check after each notification.
 *
 * @example
 * constructor() { listen(userAdded, ({ payload }) => (this.latest = payload.name)); }
 */
export function listen<Selection extends EventSelection>(
  selection: Selection,
  handler: NoInfer<(event: SelectedEvent<Selection>) => unknown>,
  options?: ListenOptions<PriorityListenerStore> & InjectorOptions,
): ListenerSubscription;
/** The same for an event type whose payload is a type parameter. */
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
export function listen(first: unknown, second?: unknown, third?: unknown): ListenerSubscription {
  const isDeclared = typeof first === 'object' && !isListenerClass(first) && !isSelection(first);
  const given = (isDeclared ? second : third) as Options | undefined;
  if (!given?.injector) assertInInjectionContext(listen);
  const injector = given?.injector ?? inject(Injector);
  const found = unlessDestroyed(() => ({ host: Host.of(injector), bus: injector.get(EVENT_PROVIDER) }));
  if (!found || found.host.isGone || !found.bus.canDispatch()) return new Handle();

  const { host, bus } = found;
  const options: Options = {
    ...(typeof given === 'number' ? { priority: given } : checkOptions(given ?? undefined)),
    proxyFor: host.proxyFor,
  };
  const subscription = untracked(() => {
    if (isDeclared) return bus.listeners().add(first as object, options);
    if (isListenerClass(first) && !isFunction(first)) return bus.listeners().add(first, second as object, options);
    return listenToTypes(bus, host, first as EventSelection, second as EffectHandler<BusEvent>, options);
  });
  host.lifetime.add(subscription);
  // A provider of the user's own may read its store in a way that hides the proxy. Its every event marks the view.
  if (host.view && !ownBuses.has(bus)) subscription.add(bus.events$.subscribe(() => host.markForCheck()));
  return subscription;
}

function listenToTypes(
  bus: Bus,
  host: Host,
  selection: EventSelection,
  handler: EffectHandler<BusEvent>,
  options: Options,
): ListenerSubscription {
  const { concurrency, once, signal } = options;
  if (concurrency === undefined || !isFunction(handler)) return bus.on(selection, handler as () => unknown, options);
  // The work of a `once` handler outlives its registration, so only a signal can end it with the host.
  const lasting = once ? AbortSignal.any(signal ? [signal, host.signal] : [host.signal]) : signal;
  return bus.on(selection, host.marking(handler), { ...options, concurrency, signal: lasting });
}
