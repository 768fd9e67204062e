// An order flow. Run it with `npm start`.
import { EventProvider, eventType, PriorityListenerStore } from 'rx-jeve';
import { filter, map, reduce } from 'rxjs';

interface Order {
  id: number;
  customer: string;
  total: number;
}

const orderPlaced = eventType<Order>('orderPlaced');

const events = EventProvider.configure()
  .store(new PriorityListenerStore())
  .useAsapProvider()
  .exceptionCallback((error) => console.log(`  failure    ${String(error)}; the other listeners still run`))
  .create();

events.on(orderPlaced, ({ payload }) => {
  if (!payload.customer.includes('@')) throw new Error(`no address for "${payload.customer}"`);
  console.log(`  mailer     receipt sent to ${payload.customer}`);
});
events.on(orderPlaced, () => console.log('  warehouse  parcel reserved'));

// Added last, but told first. Marking an order handled keeps it from the mailer and the warehouse.
events.on(
  orderPlaced,
  (event) => {
    const { id, total } = event.payload;
    event.handled = total > 1000;
    console.log(`Order ${id}, ${total} EUR\n  fraud      ${event.handled ? 'held for review' : 'passed'}`);
  },
  { priority: -1 },
);

events.events$
  .pipe(
    filter(orderPlaced.match),
    filter((event) => !event.handled),
    map((event) => event.payload.total),
    reduce((sum, total) => sum + total, 0),
  )
  .subscribe((sum) => console.log(`\nAccepted orders total ${sum} EUR`));

events.dispatch(orderPlaced({ id: 1, customer: 'first@example.com', total: 40 }));
events.dispatch(orderPlaced({ id: 2, customer: 'second@example.com', total: 9000 }));
events.dispatch(orderPlaced({ id: 3, customer: 'guest', total: 25 }));

await events.whenIdle();
events.close();
