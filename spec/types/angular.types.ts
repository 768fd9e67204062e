import { inject, Injector } from '@angular/core';
import { eventGroup, payload, type PriorityListenerStore } from 'rx-jeve';
import { EVENT_PROVIDER, listen, provideEventBus } from 'rx-jeve/angular';
import { asapScheduler } from 'rxjs';
import { counted, exactly, listener, UserListener } from './fixtures.js';

exactly<PriorityListenerStore>()(inject(EVENT_PROVIDER).listeners());
inject(EVENT_PROVIDER).on(counted, () => {}, { priority: 1 });
provideEventBus({ scheduler: asapScheduler, maxPending: 10 });
listen(counted, (event) => exactly<number>()(event.payload), { once: true, priority: 1, injector: inject(Injector) });
listen(UserListener, listener, { priority: 1 });
listen(listener, { injector: inject(Injector) });
// @ts-expect-error an incomplete listener
listen(UserListener, {});
// @ts-expect-error a missing handler
listen(counted);

const cart = eventGroup('cart', { added: payload<string>(), cleared: payload() });
listen(cart, (event) => event.type === 'cart/added' && exactly<string>()(event.payload), { priority: 1 });
listen([counted, cart.added], (event) => exactly<number | string>()(event.payload));
listen(counted, (event, signal) => [exactly<number>()(event.payload), exactly<AbortSignal>()(signal)], { concurrency: 'exhaust' });
listen<number>(counted, (event) => exactly<number>()(event.payload));
provideEventBus({ inherit: [cart, counted], bubble: true, keepContext: false });
