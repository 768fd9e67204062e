import {
  type EventHandler, eventGroup, EventProvider, eventType, type EventType, type EventTypeOptions, ExceptionCallbacks, link,
  payload, type PayloadEvent, type SelectedEvent,
} from 'rx-jeve';
import { type Observable, of, type Subscription } from 'rxjs';
import * as valibot from 'valibot';
import { z } from 'zod';
import { counted, exactly, reset, UserListener } from './fixtures.js';

const events = EventProvider.createDefault();
const cart = eventGroup('cart', { added: payload<string>(), cleared: payload(), length: payload<number>({ replay: true }) });
type Added = PayloadEvent<string, 'cart/added'>;
type Cart = Added | PayloadEvent<void, 'cart/cleared'> | PayloadEvent<number, 'cart/length'>;

// A group narrows by type.
exactly<Added>()(cart.added('tea'));
events.dispatch(cart.cleared());
events.on(cart, (event) => {
  exactly<Cart>()(event);
  if (event.type === 'cart/added') exactly<string>()(event.payload);
  // @ts-expect-error no such member
  if (event.type === 'cart/removed') return;
});
events.on(cart.added, (event) => exactly<Added>()(event));
// @ts-expect-error a wrong payload
cart.added(1);
// @ts-expect-error a void member takes no payload
cart.cleared(1);
// @ts-expect-error a member needs payload()
eventGroup('bad', { added: counted });
export const member: EventType<string> = cart.added;
export const handler: EventHandler<string> = (event) => event.payload;
events.on(cart.added, handler);
events.listeners().add(cart.added, handler);

// A list gives a union.
exactly<Observable<PayloadEvent<number> | Cart>>()(events.observe([counted, cart]));
exactly<Observable<PayloadEvent<void> | Added>>()(events.observe([reset, cart.added] as const, { once: true }));
events.on([counted, cart.added], (event) => {
  exactly<number | string>()(event.payload);
  if (counted.match(event)) exactly<number>()(event.payload);
});
events.on([cart.added, cart.length], (event) => event.type === 'cart/length' && exactly<number>()(event.payload));
export const selected: SelectedEvent<typeof cart> = cart.cleared();
// @ts-expect-error a handler for only one of them
events.on([counted, cart.added], (event: Added) => event);
// @ts-expect-error a listener class is no part of a selection
events.on([counted, UserListener], () => {});
// @ts-expect-error nor is a plain object
events.observe({ counted });
exactly<number>()(events.listenerCount(cart) + events.listenerCount([counted, cart]) + events.listenerCount(UserListener));

// Code that is generic in the payload.
export function generic<T>(type: EventType<T>, use: (payload: T) => void): Observable<PayloadEvent<T>> {
  events.on(type, (event) => use(event.payload));
  events.on(type, (event, _signal) => use(event.payload), { concurrency: 'switch' });
  events.on<T>(type, (event) => use(event.payload));
  return events.observe<T>(type);
}
events.on<number>(counted, (event) => exactly<number>()(event.payload));

// A schema gives the payload's type: that which it puts out.
const placed = eventType('placed', { schema: z.object({ id: z.number(), at: z.coerce.date() }), replay: true });
exactly<{ id: number; at: Date }>()(placed({ id: 1, at: new Date() }).payload);
const sized = eventType('sized', { schema: valibot.pipe(valibot.string(), valibot.transform((text) => text.length)) });
exactly<EventType<number>>()(sized);
exactly<boolean>()(eventGroup('flags', { set: payload({ schema: z.boolean() }) }).set(true).payload);
// @ts-expect-error the schema says otherwise
eventType<string>('wrong', { schema: z.number() });
// @ts-expect-error no schema
eventType('wrong', { schema: {} });
declare const options: EventTypeOptions;
const plain = eventType('plain', options);
exactly<EventType>()(plain);

// Only a handler with concurrency gets a signal.
events.on(counted, (event, signal) => of(exactly<number>()(event.payload), exactly<AbortSignal>()(signal)), { concurrency: 'switch' });
events.on(cart, async () => {}, { concurrency: 'concat', once: true });
// @ts-expect-error no signal without concurrency
events.on(counted, (_event: PayloadEvent<number>, _signal: AbortSignal) => {});
// @ts-expect-error no such concurrency
events.on(counted, () => {}, { concurrency: 'switchMap' });
// @ts-expect-error observe runs no work
events.observe(counted, { concurrency: 'merge' });
// @ts-expect-error the default store still takes no priority
events.on(counted, () => {}, { concurrency: 'merge', priority: 1 });

const asap = EventProvider.configure().defaultStore().useAsapProvider().keepContext(false);
exactly<Subscription>()(link(events, asap.exceptionCallback(ExceptionCallbacks.failOnError).create(), { inherit: true, bubble: [cart, reset] }));
// @ts-expect-error a listener class is no selection
link(events, events, { inherit: UserListener });
