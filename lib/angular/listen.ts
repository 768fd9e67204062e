import { untracked } from '@angular/core';
import { isListenerClass } from '../core/events/listener-class.js';
import { isSelection } from '../core/events/selection.js';
import type {
  BackgroundOptions,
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
  PayloadEvent,
  PriorityListenerStore,
  PriorityOptions,
  SelectedEvent,
} from '../index.js';
import { Handle } from '../core/stores/handle.js';
import type { Declared } from '../core/stores/listens-to.js';
import { checkOptions, isFunction, rejectArgument } from '../support/check.js';
import { DEV } from '../support/dev.js';
import { ownBuses } from './event-bus.js';
import { checkSelection, findSite, type InjectorOptions, rejectStub, type Site, type ViewOptions } from './site.js';

type HostOptions = InjectorOptions & ViewOptions;

type Options = Partial<EffectOptions<PriorityListenerStore>> & HostOptions;

/** The options of a listener that does no work. */
type PlainOptions<Event> = ListenOptions<PriorityListenerStore> &
  Pick<EffectOptions<PriorityListenerStore, Event>, 'filter'> &
  HostOptions;

/** What listens to `Subject`: a function for a selection, or an object for a listener class. */
type ListenerFor<Subject, Rest extends unknown[] = []> = Subject extends EventSelection
  ? (event: SelectedEvent<Subject>, ...rest: Rest) => unknown
  : Subject extends ListenerClass<infer L>
    ? L & Listener
    : never;

/**
 * Calls a function for each event, and runs the Observable or promise that it returns. The listener and its work end
 * when the current component, directive or service is destroyed.
 *
 * @throws An error outside an injection context, unless it is given an `injector`. `TypeError` for a wrong argument.
 * @example
 * listen(edited, ({ payload }) => http.put('/api/draft', payload), { concurrency: 'concat' });
 */
export function listen<Selection extends EventSelection>(
  selection: Selection,
  handler: NoInfer<EffectHandler<SelectedEvent<Selection>>>,
  options: NoInfer<
    | EffectOptions<PriorityListenerStore, SelectedEvent<Selection>>
    | BackgroundOptions<PriorityListenerStore, SelectedEvent<Selection>>
  > &
    HostOptions,
): ListenerSubscription;
/**
 * Calls a function for each event of a type, a group or a list of either, until the current component, directive or
 * service is destroyed. It marks the view for check after each call.
 *
 * @throws An error outside an injection context, unless it is given an `injector`. `TypeError` for a wrong argument.
 * @example
 * constructor() { listen(userAdded, ({ payload }) => this.latest.set(payload.name)); }
 */
export function listen<Selection extends EventSelection>(
  selection: Selection,
  handler: NoInfer<(event: SelectedEvent<Selection>) => unknown>,
  options?: NoInfer<PlainOptions<SelectedEvent<Selection>>>,
): ListenerSubscription;
/** Calls a function for each event of a type, until the current component, directive or service is destroyed. */
export function listen<T>(
  type: EventType<T>,
  handler: NoInfer<EventHandler<T>>,
  options?: NoInfer<PlainOptions<PayloadEvent<T>>>,
): ListenerSubscription;
/** Adds a listener of a listener class, until the current component, directive or service is destroyed. */
export function listen<L extends object>(
  listenerClass: ListenerClass<L>,
  listener: NoInfer<L> & Listener,
  options?: PriorityOptions & HostOptions,
): ListenerSubscription;
/** Adds a listener for each class that it declares with `@ListensTo`, until its host is destroyed. */
export function listen<L extends object>(
  listener: L & { readonly '~listener'?: { 'listen needs a handler as its second argument': never } },
  options?: PriorityOptions & HostOptions,
): ListenerSubscription;
// The last two hold all forms above, since the compiler explains a mistake by the last that has as many parameters.
/** Adds a listener, until the current component, directive or service is destroyed. */
export function listen<Subject extends EventSelection | ListenerClass>(
  subject: Subject,
  listener: NoInfer<ListenerFor<Subject>>,
): ListenerSubscription;
/** Adds a listener, until the current component, directive or service is destroyed. */
export function listen<Subject extends EventSelection | ListenerClass>(
  subject: Subject,
  listener: NoInfer<ListenerFor<Subject, [signal: AbortSignal]>>,
  options: NoInfer<
    (Subject extends EventSelection ? EffectOptions<PriorityListenerStore, SelectedEvent<Subject>> : PriorityOptions) &
      HostOptions
  >,
): ListenerSubscription;
export function listen(first: unknown, second?: unknown, third?: unknown): ListenerSubscription {
  const isDeclared = typeof first === 'object' && !isListenerClass(first) && !isSelection(first);
  const given = (isDeclared ? second : third) as Options | undefined;
  const site = findSite(listen, given);
  if (!site) return new Handle();

  const { host, bus, name } = site;
  const marks = given?.markForCheck !== false;
  const options: Options = {
    ...(typeof given === 'number' ? { priority: given } : checkOptions(given ?? undefined)),
    proxyFor: (listener) => host.proxyFor(listener, name, marks),
  };
  const subscription = untracked(() => {
    if (DEV && isDeclared && !(first as Declared | null)?.['~add']) {
      rejectArgument(
        'the first argument of listen',
        first,
        'a selection, a listener class, or a listener whose class has @ListensTo',
      );
    }
    if (DEV && (isDeclared || isListenerClass(first)) && !isFunction(first)) rejectStub(bus, 'listeners');
    if (isDeclared) return bus.listeners().add(first as object, options);
    if (isListenerClass(first) && !isFunction(first)) return bus.listeners().add(first, second as object, options);
    return listenToTypes(site, first as EventSelection, second as EffectHandler<BusEvent>, options);
  });
  host.lifetime.add(subscription);
  // A provider of the user's own may read its store in a way that hides the proxy. Its every event marks the view.
  if (marks && host.view && !ownBuses.has(bus)) subscription.add(bus.events$.subscribe(() => host.markForCheck()));
  return subscription;
}

function listenToTypes(
  { bus, host, name }: Site,
  selection: EventSelection,
  handler: EffectHandler<BusEvent>,
  options: Options,
): ListenerSubscription {
  if (DEV) checkSelection(selection, 'listen');
  if (DEV) rejectStub(bus, 'on');
  const on = (listener: object, settings = options) => bus.on(selection, listener as () => unknown, settings);
  if (!isFunction(handler)) return on(handler);
  const work = (options.concurrency !== undefined || options.background) && host.wrapWork(handler, name, options);
  if (!isFunction(options.filter)) return on(work || handler);
  // The view is marked behind the filter, so that an event for one of 500 rows does not refresh them all.
  return on(work || options.proxyFor!(handler), { ...options, proxyFor: (each) => host.proxyFor(each, name, false) });
}
