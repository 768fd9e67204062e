import { originOf } from 'rx-jeve/bridge';
import { orderPlaced, startService } from './shared.js';

// An event can come twice, and its id stays the same. A real service keeps these in its database.
const reserved = new Set();

function reserveParcel(event) {
  const { id } = originOf(event);
  if (reserved.has(id)) return;
  reserved.add(id);
  console.log(`order ${event.payload.id} reserved`);
}

await startService('warehouse', { receive: orderPlaced }, (events) => events.on(orderPlaced, reserveParcel));
console.log('ready');
