import { BusEvent, EventProvider, eventType, type PayloadEvent, SequentialEvent } from 'rx-jeve';
import { filter, type Observable } from 'rxjs';
import { counted, exactly, OrderListener, RenameEvent, reset, UserEvent, UserListener } from './fixtures.js';

const events = EventProvider.createDefault();
const [user, rename] = [new UserEvent('ada'), new RenameEvent('ada')];

events.dispatch(counted(1));
events.dispatch(counted(1, 'source'), { exceptionCallback: (_, __, event) => exactly<BusEvent>()(event) });
events.dispatch(reset());
// @ts-expect-error a missing payload
counted();
// @ts-expect-error a wrong payload
counted('1');
// @ts-expect-error a void type takes no payload
reset(1);
// @ts-expect-error a type is no event
events.dispatch(reset);

events.dispatch(user, 'added');
events.dispatch(user, 'deleted', {});
events.dispatch(rename, 'added');
events.dispatch(rename, 'renamed');
events.dispatch(rename);
events.dispatch(new SequentialEvent(null, OrderListener), 'placed');
events.dispatch(user, (listener, event) => {
  exactly<UserListener>()(listener);
  exactly<UserEvent>()(event);
});
// @ts-expect-error a wrong method name
events.dispatch(user, 'placed');
// @ts-expect-error a method that takes another event
events.dispatch(user, 'renamed');
// @ts-expect-error any string is not enough
events.dispatch(user, 'added' as string);
// @ts-expect-error one of the two takes another event
events.dispatch(user, 'added' as 'added' | 'renamed');
// @ts-expect-error a hook is no target
events.dispatch(user, 'onRegister');
// @ts-expect-error a field is no target
events.dispatch(user, 'label');
// @ts-expect-error not default-dispatchable
events.dispatch(user);
// @ts-expect-error a payload event has no methods to name
events.dispatch(counted(1), 'call');

export const generic = <E extends UserEvent>(event: E): Promise<E> => events.dispatchAsync(event, 'added');
exactly<Observable<UserEvent>>()(events.dispatch$(user, 'added'));
exactly<Observable<PayloadEvent<number>>>()(events.dispatch$(counted(1)));
exactly<Promise<RenameEvent>>()(events.dispatchAsync(rename));
exactly<Promise<RenameEvent>>()(events.dispatchAsync(rename, 'added'));
exactly<Promise<UserEvent>>()(events.dispatchAsync(user, (listener, event) => listener.added(event)));
// @ts-expect-error a method that takes another event
events.dispatch$(user, 'renamed');
// @ts-expect-error a wrong method name
void events.dispatchAsync(user, 'placed');

events.on(counted, (event) => exactly<number>()(event.payload), { once: true, signal: AbortSignal.abort() });
events.on(counted, async function handler(event) {
  event.stopNotifying(handler);
});
events.on(counted, (event: PayloadEvent<unknown>) => event.payload);
// @ts-expect-error a handler of another payload
events.on(counted, (event: PayloadEvent<string>) => event.payload);
// @ts-expect-error a handler of a narrower payload
events.on(eventType<number | string>('wide'), (event: PayloadEvent<string>) => event.payload);
// @ts-expect-error on is for event types
events.on(UserListener, () => {});

exactly<Observable<PayloadEvent<number>>>()(events.observe(counted));
exactly<Observable<RenameEvent>>()(events.observe(UserListener, 'renamed'));
exactly<Observable<UserEvent>>()(events.observe(UserListener, 'deleted', { once: true }));
exactly<Observable<PayloadEvent<number>>>()(events.events$.pipe(filter(counted.match)));
// @ts-expect-error a wrong method name
events.observe(UserListener, 'placed');
// @ts-expect-error the output is no Subject
events.events$.next(user);

// @ts-expect-error the class of other listeners
new BusEvent<null, UserListener>(null, OrderListener);
