import { within } from '../delivery/calling/context.js';
import { Delivery } from '../delivery/delivery.js';
import type { Engine } from '../delivery/engine.js';
import type { BusEvent } from '../events/bus-event.js';
import type { ListenerClass } from '../events/listener-class.js';
import { addAll, Handle } from '../stores/handle.js';
import type { ListenerStore, ListenerSubscription, RegistrationOptions } from '../stores/listener-store.js';
import { isFunction, reject } from '../../support/check.js';
import { nameOf } from '../../support/text.js';

/** What `on` and `observe` call with each event. */
export type Handler = (event: BusEvent) => unknown;

/** The registration for each type of a selection. */
export type HandlesByType = ReadonlyMap<ListenerClass, ListenerSubscription>;

/** Requires a provider whose source is a store. */
export function checkStore({ source }: Engine, type: ListenerClass): void {
  if (isFunction((source as ListenerStore).add)) return;
  reject(
    `cannot listen to ${nameOf(type)}: the source is no store.`,
    "This provider's source has no add. Register with the source.",
  );
}

/**
 * Registers `listener` for each of `types`, and then gives it the events to replay, oldest first.
 *
 * @param onAdded - Gets the handle, and that of each type, before any replay.
 */
export function register(
  engine: Engine,
  types: readonly ListenerClass[],
  listener: object,
  options: RegistrationOptions,
  onAdded: (handle: ListenerSubscription, parts: HandlesByType) => void,
): ListenerSubscription {
  const replays = types.flatMap((type) => engine.replays.latest(type) ?? []).sort((a, b) => a.order - b.order);
  const parts = new Map<ListenerClass, ListenerSubscription>();
  const handle = addAll(types, options, (type, optionsOfPart) => {
    const part = engine.closed ? new Handle() : (engine.source as ListenerStore).add(type, listener, optionsOfPart);
    parts.set(type, part);
    return part;
  });
  onAdded(handle, parts);

  for (const entry of replays) {
    const { event } = entry;
    // If the event to replay has changed meanwhile, the listener has already had the newer one.
    if (parts.get(event.listenerClass)!.closed || entry !== engine.replays.latest(event.listenerClass)) continue;
    const called = options.proxyFor?.(listener) ?? listener;
    within(engine.hooks.aroundDispatch, () => Delivery.replay(engine, event, called));
  }
  return handle;
}
