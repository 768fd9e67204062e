// Whatever the API returns can be exported from a module that is compiled with `declaration`.
import * as core from 'rx-jeve';

interface Greeter {
  greet(event: core.BusEvent): void;
}
export type { Greeter };

export const greeter = core.listenerClass<Greeter>('Greeter');
export const tag = core.taggingClass('Tag', greeter);
export const counted = core.eventType<number>('counted');
export const described = core.payload<string>();
export const cart = core.eventGroup('cart', { added: described, cleared: core.payload() });
export const { added } = cart;
export const spread = { ...cart };
export const event = cart.added('tea');
export const { match } = counted;
export const decorator = core.ListensTo(greeter);

export const bus = core.EventProvider.createDefault();
export const { on, observe, dispatch, dispatch$, dispatchAsync, listenerCount, events$, failures$ } = bus;
export const boundOn = bus.on.bind(bus);
export const labelled = (options: core.EffectOptions & { label: string }) => options;
export const { add, remove, snapshots, synchronizedView } = bus.listeners();
export const view = new core.PriorityListenerStore().synchronizedView();
export const { add: addToView, transaction } = view;
export const handle = bus.on(cart, () => {});
export const stream = bus.observe([cart, counted]);
export const generic = <Selection extends core.EventSelection>(selection: Selection) => bus.observe(selection);
export function groupOf<T>(name: string) {
  return core.eventGroup(name, { changed: core.payload<T>() });
}

export const choice = core.EventProvider.configure();
export const builder = choice.store(view).useAsapProvider().synchronizeStore();
export const { create, asSupplier, scheduler } = builder;
export const custom = choice.defaultStore().useCustomProvider((store) => ({ store }));
export const functions = { ...core };
export const everything = { ...bus };

export class Later extends core.AbstractEventProvider {
  protected schedule(deliver: () => void) {
    deliver();
  }
  self = () => this.listeners().add;
}
