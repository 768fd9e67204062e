import { inject, Injector } from '@angular/core';
import { eventGroup, payload, type PriorityListenerStore } from 'rx-jeve';
import { EVENT_PROVIDER, listen, provideEventBus, provideListeners, respondTo } from 'rx-jeve/angular';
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

listen(counted, (_, signal) => exactly<AbortSignal>()(signal), { background: true, priority: 1 });
listen(counted, () => {}, { concurrency: 'concat', key: (event) => exactly<number>()(event.payload), priority: 1 });
respondTo(counted, ({ payload }) => cart.added(`${payload}`), { key: (event) => event.payload, concurrency: 'switch', injector: inject(Injector) });
provideEventBus({ interceptor: [(call) => call.notifyListener()] });
provideListeners(class Shelf {});
// @ts-expect-error an instance is no class
provideListeners(new (class Shelf {})());
inject(EVENT_PROVIDER).events$.subscribe((event) => [exactly<string | undefined>()(event.type), exactly<unknown>()(event.payload)]);
export const listenAs = <L extends { added(): void }>(service: L) => listen(service);
