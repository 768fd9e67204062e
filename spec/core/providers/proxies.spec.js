import { expect } from 'chai';
import { eventGroup, EventProvider, payload, SequentialEvent } from 'rx-jeve';
import { reactive, ref, watchEffect } from 'vue';
import { listOf, payloadOf, ping, record, UserEvent, Users } from '../../support/fixtures.js';
import { onEveryProvider } from '../../support/providers.js';

onEveryProvider('in Vue’s reactive state', (create) => {
  it('a provider, its store, its view and its handles work', async () => {
    const { events: plain, store, log } = create();
    const events = ref(plain);
    expect(events.value).to.equal(plain);
    const state = reactive({ store, view: store.synchronizedView(), handles: [] });
    state.handles.push(events.value.on(ping, ({ payload }) => log.push(payload)));
    state.view.transaction(() => state.store.add(Users, {}));
    await events.value.dispatchAsync(ping(1));
    state.handles[0].unsubscribe();
    await events.value.dispatchAsync(ping(2));
    expect([log, listOf(store, Users).length, record(events.value.events$)]).to.deep.equal([[1], 1, []]);
  });

  it('class events, tokens and groups reach their listeners', async () => {
    const { events, store, log } = create();
    const cart = eventGroup('cart', { added: payload() });
    const state = reactive({ Users, cart, events: [new UserEvent('plain'), new SequentialEvent('source', Users)] });
    const listener = { added: (event) => log.push(event.name ?? event.suppressed) && event.stopNotifying(listener) };
    const added = record(events.observe(state.cart), payloadOf);
    state.events[1].preventCascade();
    for (const event of state.events) {
      store.add(state.Users, listener);
      await events.dispatchAsync(event, 'added');
    }
    await events.dispatchAsync(reactive(state.cart.added('tea')));
    expect([log, added, listOf(store, Users)]).to.deep.equal([['plain', []], ['tea'], []]);
  });

  it('an event stays reactive', async () => {
    const { events, log } = create();
    const event = reactive(ping());
    watchEffect(() => log.push(event.handled), { flush: 'sync' });
    events.on(ping, (told) => (told.handled = true));
    await events.dispatchAsync(event);
    expect(log).to.deep.equal([false, true]);
  });
});

describe('the core', () => {
  it('works behind any transparent proxy', () => {
    const events = new Proxy(EventProvider.createDefault(), {});
    const seen = record(events.observe(ping), payloadOf);
    events.dispatch(ping(1));
    expect(seen).to.deep.equal([1]);
  });
});
