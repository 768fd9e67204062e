import { noop } from 'rxjs';
import { createDelivery, type Engine } from '../delivery/engine.js';
import { abort } from '../delivery/failure.js';
import { loop } from '../delivery/loop.js';
import type { BusEvent } from '../events/bus-event.js';
import type { ListenerClass } from '../events/listener-class.js';
import { callHandler } from '../events/payload-event.js';
import type { ListenerStore, ListenerSubscription, OptionsOf } from '../stores/listener-store.js';
import { Handle } from '../stores/handle.js';

/** Settings of `on` and `observe`: those of the store's `add`, and `once`. */
export type ListenOptions<Store extends ListenerStore = ListenerStore> = Exclude<
  OptionsOf<Store>,
  number | undefined
> & {
  /** Removes the registration at its first event. */
  readonly once?: boolean | undefined;
};

type Handler = (event: BusEvent) => unknown;

/** The prototype of a one-method listener: a function target may call any other method, to no effect. */
const OTHER_METHODS = /* @__PURE__ */ new Proxy<Record<string | symbol, unknown>>(
  {},
  {
    get: (plain, name) => plain[name] ?? (typeof name === 'string' && name !== 'then' ? noop : undefined),
  },
);

/** Registers `handler`, as it is or as the `method` of a listener, and gives it the event to replay. */
export const register = (
  engine: Engine,
  listenerClass: ListenerClass,
  handler: Handler,
  options: ListenOptions,
  method?: string,
  onRemoved?: () => void,
): ListenerSubscription => {
  let handle: ListenerSubscription | undefined = undefined;
  // The flag, not the removal, makes it once: an outer delivery may still hold the wrapper in its snapshot.
  let spent = false;
  const runOnce: Handler = (event) => {
    if (spent) return;
    spent = true;
    // A subscriber hears its event before it is completed.
    if (onRemoved) handler(event);
    handle?.unsubscribe();
    return onRemoved ?? handler(event);
  };
  const call = options.once ? Object.assign(runOnce, { '~handler': handler }) : handler;
  const listener = method === undefined ? call : { __proto__: OTHER_METHODS, [method]: call };
  const replay = engine.replays.get(listenerClass);

  handle = engine.closed ? new Handle() : (engine.source as ListenerStore).add(listenerClass, listener, options);
  if (spent) handle.unsubscribe();
  handle.add(onRemoved);
  // If the event to replay has changed during `add`, the handler has already had the newer one.
  if (replay && !handle.closed && replay === engine.replays.get(listenerClass)) {
    const delivery = createDelivery(engine, replay, callHandler);
    delivery.unstoppable = true;
    try {
      engine.within(delivery, loop, [listener]);
    } catch (abortion) {
      abort(delivery, abortion);
    }
  }
  return handle;
};
