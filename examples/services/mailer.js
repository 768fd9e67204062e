import { setTimeout as sleep } from 'node:timers/promises';
import { originOf } from 'rx-jeve/bridge';
import { orderPlaced, startService } from './shared.js';

async function sendReceipt(event) {
  const { id, customer } = event.payload;
  console.log(`order ${id} begun, attempt ${originOf(event).attempt}`);
  await sleep(400);
  console.log(`order ${id} mailed to ${customer}`);
}

await startService('mailer', { receive: orderPlaced }, (events) => events.on(orderPlaced, sendReceipt));
console.log('ready');
