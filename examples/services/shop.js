import { ExceptionCallbacks } from 'rx-jeve';
import { orderPlaced, startService } from './shared.js';

const { events, stop } = await startService('shop', { send: orderPlaced });
events.setExceptionCallback(ExceptionCallbacks.failOnError);

for (let id = 1; id <= Number(process.argv[2]); id++) {
  // With failOnError, this resolves only once the stream has stored the order.
  await events.dispatchAsync(orderPlaced({ id, customer: `customer${id}@example.com` }));
  console.log(`order ${id} stored`);
}
await stop();
