import { createInbox, type Msg, type MsgCallback, type NatsConnection } from '@nats-io/nats-core';
import type { Endpoint } from '../bridge/index.js';
import { denialIn, describeDenial, messageOf } from './errors.js';
import { loseServer } from './lose-server.js';

/** A new subject for replies, under the connection's `inboxPrefix`. */
export const inboxFor = (connection: NatsConnection): string =>
  createInbox((connection as { options?: { inboxPrefix?: string } }).options?.inboxPrefix);

/**
 * The callback of a subscription that a bridge cannot do without. If the server ends that, the bridge closes.
 *
 * @param hear - Must not throw, or the client stops reading its socket.
 */
export function callbackFor(endpoint: Endpoint, hear: (message: Msg) => void): MsgCallback<Msg> {
  return (error, message) => {
    if (!error) return hear(message);
    const denial = denialIn(error);
    loseServer(endpoint, denial ? describeDenial(denial) : `a subscription has ended: ${messageOf(error)}.`, error);
  };
}
