import type { Observable, Subscription } from 'rxjs';
import { engineOf } from '../core/delivery/engine-of.js';
import type { Dispatcher, ListenerStore } from '../index.js';
import { isFunction, reject, rejectArgument } from '../support/check.js';
import type { BridgeError } from './bridge-error.js';
import { LocalEndpoint } from './local-endpoint.js';
import { type BridgeOptions, readSettings } from './settings.js';
import type { Transport } from './transport.js';

/** Joins a provider to listeners elsewhere. Unsubscribing closes it at once, and fails what has not arrived. */
export interface Bridge extends Subscription, Disposable {
  /** The state, at once and on each change. It completes after `'closed'`. */
  readonly status$: Observable<'connecting' | 'open' | 'closed'>;
  /** What came in and reached no listener, and other failures that belong to no dispatch. Without a subscriber, they are logged. */
  readonly errors$: Observable<BridgeError>;
  /** Resolves when the bridge is open. It rejects if the bridge is or gets closed before. */
  whenOpen(): Promise<void>;
  /** Takes in only the answers to what it has sent, finishes what runs and what is unsent, and then closes. */
  drain(): Promise<void>;
}

/**
 * Carries events between a bus and listeners on another thread, in another tab or on another machine. To the
 * bus, the far side is one more listener. It closes with the bus, and leaves the transport's port open.
 *
 * @throws `TypeError` if an argument is of the wrong kind, there is nothing to carry, or the port has a bridge already.
 * @example
 * bridge(events, overPort(worker), { send: resizeRequested, receive: resized });
 */
export function bridge(provider: Dispatcher, transport: Transport<unknown>, options: BridgeOptions): Bridge {
  const engine = engineOf(provider);
  if (!isFunction(transport?.connect)) rejectArgument('transport', transport, 'a transport, such as overPort(worker)');
  const settings = readSettings(options);
  if (settings.sends.size > 0 && !isFunction((engine.source as ListenerStore).add)) {
    reject("a bridge that sends is a listener, and this provider's source is no store.", 'Give the provider a store.');
  }
  const local = new LocalEndpoint(engine, settings);
  local.start(transport);
  return Object.assign(local.subscription, {
    status$: local.status$,
    errors$: local.errors$,
    whenOpen: () => local.whenOpen(),
    drain: () => local.drain(),
    unsubscribe: () => local.close(),
    [Symbol.dispose]: () => local.close(),
  });
}
