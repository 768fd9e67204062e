import {
  type BusEvent, DefaultListenerStore, dispatchSettled, type EventHandler, eventGroup, EventProvider, eventType, type EventType,
  forgetReplay, type Interceptor, type ListenerSubscription, payload, type PayloadEvent, respond, type Settlement,
  SynchronousEventProvider,
} from 'rx-jeve';
import { map, type Observable, of, timer } from 'rxjs';
import { counted, exactly, RenameEvent, reset, UserEvent } from './fixtures.js';

const events = EventProvider.createDefault();
const search = eventGroup('search', { typed: payload<string>(), found: payload<string[]>() });

// A responder answers with events.
respond(events, search.typed, ({ payload }) => search.found([payload]));
respond(events, search.typed, () => [search.found([]), reset(), new RenameEvent('')]);
respond(events, search.typed, () => {});
respond(events, search.typed, async ({ payload }, signal) => (signal.aborted ? undefined : counted(payload.length)));
respond(events, search.typed, () => of(['tea']).pipe(map(search.found)), { concurrency: 'switch', key: (e) => e.payload });
respond(events, search, (event) => (event.type === 'search/typed' ? of(reset()) : null), { background: true, once: true });
// @ts-expect-error a value is no answer
respond(events, search.typed, () => 1);
// @ts-expect-error nor in an Observable
respond(events, search.typed, () => timer(1));
// @ts-expect-error nor in a promise
respond(events, search.typed, async () => 'tea');
// @ts-expect-error the type was not called
respond(events, search.typed, () => reset);
// @ts-expect-error this event does not know its target
respond(events, search.typed, () => new UserEvent(''));
// @ts-expect-error responders come last
respond(events, search.typed, () => {}, { priority: 1 });

// key and background.
events.on(counted, () => timer(1), { concurrency: 'concat', key: (event) => exactly<number>()(event.payload) });
events.on(counted, (_, signal) => exactly<AbortSignal>()(signal), { background: true });
events.on(counted, () => timer(1), { concurrency: 'switch', background: true });
// @ts-expect-error key needs concurrency
events.on(counted, () => {}, { key: () => 1 });

// A settled dispatch.
const { signal } = new AbortController();
exactly<Promise<Settlement<PayloadEvent<number>>>>()(dispatchSettled(events, counted(1), { signal }));
void dispatchSettled(events, new UserEvent(''), 'added').then(({ event }) => exactly<string>()(event.user));
void dispatchSettled(events, new UserEvent(''), (listener, event) => listener.added(event), { signal });
void dispatchSettled(events, reset()).then(({ answers }) => answers.find(search.found.match)?.payload.length);
// @ts-expect-error no such method
void dispatchSettled(events, new UserEvent(''), 'addded');
// @ts-expect-error it needs a target
void dispatchSettled(events, new UserEvent(''));

forgetReplay(events);
forgetReplay(events, [search, counted]);

const pass: Interceptor = ({ notifyListener }) => notifyListener();
new SynchronousEventProvider(new DefaultListenerStore(), { interceptor: [pass, (call) => call.notifyListener()] });
EventProvider.configure().defaultStore().useQueueProvider().interceptor([pass, pass]).create();

// A literal name narrows exactly.
const [opened, closed] = [eventType('opened', payload<string>()), eventType('closed', payload<string>({ replay: true }))];
events.on([opened, closed, eventType('moved', payload<number>())], (event) => {
  if (opened.match(event)) exactly<'opened'>()(event.type);
  else if (event.type === 'closed') exactly<string>()(event.payload);
  else exactly<number>()(event.payload);
});

/* eslint-disable @typescript-eslint/no-explicit-any */
// What is untyped has an untyped payload.
events.on(counted as any, (event) => event.payload.whatever);
events.on<any>(counted, (event) => event.payload.whatever);
events.observe<any>(counted).subscribe((event) => event.payload.whatever);
events.observe(counted as any).subscribe((event) => event.payload.whatever);
events.on<number>(counted, (event) => exactly<number>()(event.payload));
exactly<Observable<PayloadEvent<number>>>()(events.observe<number>(counted));

// A subclass may override the form for one type.
export class Logging extends SynchronousEventProvider {
  override on<T>(type: EventType<T>, handler: EventHandler<T>): ListenerSubscription {
    return super.on(type, (event) => (console.log(event satisfies BusEvent), handler(event)));
  }
}

// A wrapper can take its parameters from `on`.
type OnParameters = Parameters<import('rx-jeve').EventProvider['on']>;
export const forwardedOptions: OnParameters[2][] = [{ once: true }, { concurrency: 'switch' }, undefined];
export const forward = (bus: import('rx-jeve').EventProvider, ...args: OnParameters) => bus.on(...args);
