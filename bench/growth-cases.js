// Work whose time should grow in step with its size. Each case prepares for `size` and returns what is timed.
import { DefaultListenerStore, EventProvider, eventType, link, PriorityListenerStore } from 'rx-jeve';
import { Subject } from 'rxjs';

const tick = eventType('tick');

/** Seeded, so that every run does the same work. */
function shuffled(size) {
  const order = Array.from({ length: size }, (_, index) => index);
  for (let index = size - 1, seed = 1; index > 0; index--) {
    seed = (seed * 48271) % 2147483647;
    const other = seed % (index + 1);
    [order[index], order[other]] = [order[other], order[index]];
  }
  return order;
}

function expectCalls(actual, expected) {
  if (actual !== expected) throw new Error(`expected ${expected} calls, got ${actual}`);
}

function burst(size) {
  const events = EventProvider.configure().defaultStore().useAsapProvider().create();
  let calls = 0;
  events.on(tick, () => calls++);
  return async () => {
    for (let index = 0; index < size; index++) events.dispatch(tick());
    await events.whenIdle();
    expectCalls(calls, size);
  };
}

/** Adds all listeners, dispatches, removes them in shuffled order, and dispatches again. */
const churn = (createBus) => (size) => {
  const { add, remove, dispatch } = createBus();
  const order = shuffled(size);
  let calls = 0;
  const listeners = order.map(() => () => calls++);
  return () => {
    const handles = listeners.map((listener, index) => add(listener, order[index]));
    dispatch();
    for (const index of order) remove(handles[index], listeners[index]);
    dispatch();
    expectCalls(calls, size);
  };
};

const onStore = (Store, prioritised, byHandle) => () => {
  const events = EventProvider.configure().store(new Store()).useSynchronousProvider().create();
  return {
    add: (listener, priority) => events.on(tick, listener, prioritised ? { priority } : undefined),
    remove: (handle, listener) => (byHandle ? handle.unsubscribe() : events.listeners().remove(tick, listener)),
    dispatch: () => events.dispatch(tick()),
  };
};

function onSubject() {
  const subject = new Subject();
  return {
    add: (listener) => subject.subscribe(listener),
    remove: (handle) => handle.unsubscribe(),
    dispatch: () => subject.next(),
  };
}

function closeChain(size) {
  const chain = Array.from({ length: size }, () => EventProvider.createDefault());
  const links = chain.slice(1).map((child, index) => link(child, chain[index], { inherit: tick }));
  return () => {
    for (const events of chain) events.close();
    expectCalls(links.filter(({ closed }) => closed).length, size - 1);
  };
}

const STORES = [
  ['default store', DefaultListenerStore, false],
  ['priority store, one priority', PriorityListenerStore, false],
  ['priority store, all different', PriorityListenerStore, true],
];

/** `size` is the smaller of the two that are measured. */
export const GROWTH_CASES = [
  { title: 'Burst of events on asap', size: 100_000, prepare: burst },
  ...STORES.flatMap(([name, Store, prioritised]) =>
    ['handle', '`remove`'].map((route) => ({
      title: `Listeners by ${route}: ${name}`,
      size: 10_000,
      prepare: churn(onStore(Store, prioritised, route === 'handle')),
    })),
  ),
  { title: 'Closing a chain of links from its root', size: 2000, prepare: closeChain },
  { title: 'Subscribers of a `Subject`', size: 10_000, prepare: churn(onSubject) },
];
