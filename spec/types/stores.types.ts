import {
  AbstractEventProvider, AbstractListenerStore, AbstractSynchronizedListenerStore, DefaultListenerStore, EventProvider,
  type ListenerSource, type ListenerStore, ListensTo, PriorityListenerStore, type Registration, ScheduledEventProvider,
  SynchronousEventProvider, taggingClass,
} from 'rx-jeve';
import { asapScheduler, type Observable, type Subscription } from 'rxjs';
import { counted, exactly, listener, OrderListener, type UserEvent, UserListener } from './fixtures.js';

const [plain, ranked] = [new DefaultListenerStore(), new PriorityListenerStore()];
const withPriority = { priority: 1 };

plain.add(UserListener, { added: (event) => exactly<UserEvent>()(event), async renamed() {} }) satisfies Subscription;
plain.add(OrderListener, { placed() {}, onRegister: (event) => event.source.clearAll(event.listenerClass) });
plain.add(counted, (event) => exactly<number>()(event.payload));
exactly<Observable<UserListener>>()(plain.get(UserListener));
exactly<Observable<readonly UserListener[]>>()(plain.snapshots(UserListener));
// @ts-expect-error an incomplete listener
plain.add(UserListener, { added() {} });
// @ts-expect-error an empty listener, which could pass for the options of the other form
plain.add(UserListener, {});
// @ts-expect-error a listener of another class
plain.add(OrderListener, listener);

ranked.add(UserListener, listener, 2);
ranked.add(listener, withPriority);
ranked.synchronizedView().add(UserListener, listener, withPriority);
ranked.synchronizedView() satisfies PriorityListenerStore;
ranked satisfies ListenerStore;
exactly<number>()(plain.synchronizedView().transaction(() => 1));
// @ts-expect-error a priority on the default store
plain.add(UserListener, listener, withPriority);
// @ts-expect-error the short form too
plain.add(UserListener, listener, 2);
// @ts-expect-error and on its view
plain.synchronizedView().add(listener, withPriority);

new SynchronousEventProvider(ranked).on(counted, () => {}, { priority: 1, once: true });
new SynchronousEventProvider(ranked.synchronizedView()).observe(counted, withPriority);
// @ts-expect-error a priority on the default store
EventProvider.createDefault().on(counted, () => {}, withPriority);
// @ts-expect-error through observe too
EventProvider.createDefault().observe(UserListener, 'added', withPriority);

declare const source: ListenerSource;
const readOnly = new ScheduledEventProvider(source, asapScheduler);
readOnly.dispatch(counted(1));
// @ts-expect-error on needs a store
readOnly.on(counted, () => {});
// @ts-expect-error observe needs a store
readOnly.observe(counted);

const Both = taggingClass('Both', UserListener, OrderListener);
@ListensTo(Both)
export class Complete {
  added() {}
  async renamed() {}
  placed() {}
}
// @ts-expect-error it lacks the methods of UserListener
@ListensTo(Both)
export class Incomplete {
  placed() {}
}
ListensTo(UserListener, OrderListener)(Complete);
// @ts-expect-error the call form checks too
ListensTo(UserListener, OrderListener)(Incomplete);

const builder = EventProvider.configure().store(ranked).useAsapProvider().and();
exactly<PriorityListenerStore>()(builder.limits({ maxPending: 1 }).scheduler(asapScheduler).create().listeners());
builder.synchronizeStore().asSupplier()().listeners().transaction(() => {});
builder.synchronizeStore().create().on(counted, () => {}, withPriority);
builder.create() satisfies EventProvider;
builder.create() satisfies EventProvider<PriorityListenerStore>;
exactly<PriorityListenerStore>()(EventProvider.configure().store(() => new PriorityListenerStore()).useParallelProvider().create().listeners());
// @ts-expect-error the synchronous provider has no scheduler
EventProvider.configure().defaultStore().useSynchronousProvider().scheduler(asapScheduler);
// @ts-expect-error a provider must be chosen first
EventProvider.configure().defaultStore().create();

class Custom<Source extends ListenerSource> extends AbstractEventProvider<Source> {
  protected schedule(deliver: () => void) {
    deliver();
  }
}
exactly<Custom<PriorityListenerStore>>()(
  EventProvider.configure().store(ranked).useCustomProvider((store, options) => new Custom(store, options)).create(),
);

export class NewestFirst extends AbstractListenerStore {
  isSequential() {
    return false;
  }
  protected override order(registrations: Registration[]) {
    return registrations.reverse();
  }
}
new NewestFirst().synchronizedView() satisfies NewestFirst;

class RankedView extends AbstractSynchronizedListenerStore<PriorityListenerStore> {
  store = () => this.read(() => exactly<PriorityListenerStore>()(this.wrapped));
}
new SynchronousEventProvider(new RankedView(ranked)).on(counted, () => {}, withPriority);
