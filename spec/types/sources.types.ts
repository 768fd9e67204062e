// The option filter, lists with null, and events from any Observable.
import {
  type Answers, type BusEvent, createEventBus, dispatchEach, type EffectOptions, type EventProvider, type ListenerStore,
  type ListenOptions, pipeEvents, type RegistrationOptions, respond,
} from 'rx-jeve';
import { dispatchFrom, listen, pipeFrom, provideListeners, respondTo } from 'rx-jeve/angular';
import { debounceTime, map, of, pipe, type Subscription } from 'rxjs';
import { counted, exactly } from './fixtures.js';

const events = createEventBus();
declare const isDue: boolean;

// A filter knows its event.
events.on(counted, () => {}, { filter: ({ payload }) => (exactly<number>()(payload), true) });
events.on(counted, (_, signal) => signal, { concurrency: 'switch', filter: ({ payload }) => payload > 1 });
events.on([counted], (_, signal) => signal, { background: true, filter: ({ payload }) => payload > 1 });
listen(counted, () => {}, { filter: ({ payload }) => payload > 1, once: true });
listen(counted, (_, signal) => signal, { filter: ({ payload }) => payload > 1, concurrency: 'concat' });
respond(events, counted, () => {}, { filter: ({ payload }) => payload > 1 });
respondTo(counted, () => {}, { filter: ({ payload }) => payload > 1 });
export const shared: EffectOptions = { concurrency: 'merge', filter: ({ handled }) => !handled };
// @ts-expect-error observe has RxJS's operator for that
events.observe(counted, { filter: () => true });
// @ts-expect-error this store has no filter of its own
events.on(counted, () => {}, { filter: 'urgent' });

// A store's own option may have that name, and generic code passes options on.
declare const custom: EventProvider<ListenerStore<RegistrationOptions & { filter?: string }>>;
custom.on(counted, () => {}, { filter: 'urgent' });
declare const either: EventProvider<ListenerStore<RegistrationOptions | (RegistrationOptions & { filter: string })>>;
either.on(counted, () => {}, { filter: 'urgent' });
custom.on(counted, () => {}, { filter: 'urgent', concurrency: 'concat' });
export function passOn<Store extends ListenerStore>(bus: EventProvider<Store>, options: ListenOptions<Store>) {
  bus.on<typeof counted, Store>(counted, () => {}, options);
}

// A list may hold null.
respond(events, counted, () => [counted(1), isDue ? counted(2) : null]);
respond(events, counted, async () => (isDue ? [counted(1), null] : counted(2)));
respondTo(counted, () => of(1).pipe(map((count) => [counted(count), isDue ? counted(2) : null])));
pipeEvents(events, counted, pipe(debounceTime(1), map(({ payload }) => [counted(payload), null])));
pipeFrom(counted, map(({ payload }) => (isDue ? counted(payload) : [null])));
// @ts-expect-error but no false
respond(events, counted, () => [counted(1), isDue && counted(2)]);

// Code that reads a list of Answers finds only events in it.
export const listOf = (answers: Answers): readonly BusEvent[] => (!answers ? [] : 'length' in answers ? answers : [answers]);

exactly<Subscription>()(dispatchEach(events, of(1), counted));
dispatchEach(events, of('1'), (text) => (text ? [counted(text.length), null] : null), { signal: AbortSignal.abort() });
exactly<Subscription>()(dispatchFrom(of(1), (count) => void count));
// @ts-expect-error the value is no event
dispatchEach(events, of(1), (count) => count);
// @ts-expect-error toEvents cannot wait
dispatchFrom(of(1), async (count) => counted(count));
// @ts-expect-error the payload is a number
dispatchFrom(of('1'), counted);

abstract class Audit {
  abstract readonly entries: string[];
}
provideListeners(Audit, class Shelf {});
provideListeners(class Shelf {}, Audit);
// @ts-expect-error an instance is no class
provideListeners({ entries: [] });
