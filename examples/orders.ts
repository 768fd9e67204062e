// An order flow. Run it with `npm start`.
import { dispatchSettled, eventGroup, EventProvider, payload, PriorityListenerStore, respond } from 'rx-jeve';
import { filter, map, reduce, timer } from 'rxjs';

interface Order {
  id: number;
  customer: string;
  total: number;
}

const order = eventGroup('order', { placed: payload<Order>(), reserved: payload<{ shelf: string }>() });

const events = EventProvider.configure()
  .store(new PriorityListenerStore())
  .useAsapProvider()
  .exceptionCallback((error) => console.log(`  failure    ${String(error)}; the other listeners still run`))
  .create();

// A responder starts after the other listeners, and what it answers is dispatched.
respond(events, order.placed, ({ payload }) => timer(10).pipe(map(() => order.reserved({ shelf: `B${payload.id}` }))));
events.on(order.reserved, ({ payload }) => console.log(`  warehouse  parcel reserved on shelf ${payload.shelf}`));

events.on(order.placed, ({ payload }) => {
  if (!payload.customer.includes('@')) throw new Error(`no address for "${payload.customer}"`);
  console.log(`  mailer     receipt sent to ${payload.customer}`);
});

// Added last, but told first. Marking an order handled keeps it from the mailer and the warehouse.
events.on(
  order.placed,
  (event) => {
    const { id, total } = event.payload;
    event.handled = total > 1000;
    console.log(`Order ${id}, ${total} EUR\n  fraud      ${event.handled ? 'held for review' : 'passed'}`);
  },
  { priority: -1 },
);

events.events$
  .pipe(
    filter(order.placed.match),
    filter((event) => !event.handled),
    map((event) => event.payload.total),
    reduce((sum, total) => sum + total, 0),
  )
  .subscribe((sum) => console.log(`\nAccepted orders total ${sum} EUR`));

for (const placed of [
  order.placed({ id: 1, customer: 'first@example.com', total: 40 }),
  order.placed({ id: 2, customer: 'second@example.com', total: 9000 }),
  order.placed({ id: 3, customer: 'guest', total: 25 }),
]) {
  const { outcome, ok, answers } = await dispatchSettled(events, placed);
  const answered = answers.some(order.reserved.match) ? 'answered' : 'unanswered';
  console.log(`  settled    ${outcome}, ${ok ? 'ok' : 'not ok'}, ${answered}`);
}

events.close();
