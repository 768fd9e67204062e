// What all services have in common: the event types, and the one line that joins a provider to the others.
import { connect } from '@nats-io/transport-node';
import { EventProvider, eventType } from 'rx-jeve';
import { bridge } from 'rx-jeve/bridge';
import { overJetStream } from 'rx-jeve/nats';

export const orderPlaced = eventType('orderPlaced');

/** Starts an instance of the service `group`. `listen` registers its listeners before any event comes in. */
export async function startService(group, crossing, listen) {
  const connection = await connect({ servers: process.env.NATS_URL, maxReconnectAttempts: -1 });
  const events = EventProvider.createDefault();
  listen?.(events);
  const orders = bridge(events, overJetStream(connection, { stream: 'orders', group }), crossing);

  async function stop() {
    await orders.drain();
    await connection.close();
  }
  process.once('SIGTERM', stop);
  await orders.whenOpen();
  return { events, stop };
}
