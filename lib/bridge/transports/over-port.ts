import { checkOptions, isFunction, reject, rejectArgument } from '../../support/check.js';
import { DEV } from '../../support/dev.js';
import { warnOfUnknownOptions } from '../../support/unknown-options.js';
import type { PortOptions } from '../protocol/port-adapter.js';
import { transportOver } from '../protocol/port-connection.js';
import type { Transport } from '../transport.js';
import { adaptBrowserPort } from './browser-port.js';
import { adaptBunOrDenoPort, isBunOrDeno } from './bun-deno-port.js';
import { adaptNodePort, type NodePort } from './node-port.js';

/** What a `Worker`, a worker's `self` or `parentPort`, and a `MessagePort` have in common, in a browser or in Node. */
export type Port = { postMessage(message: never): void };

/**
 * Makes a transport to one far side, over a `Worker` of a browser, Node, Bun or Deno, a worker's `self` or `parentPort`,
 * a `MessagePort`, or a shared worker's `port`. Other messages on the port are left alone.
 *
 * @throws `TypeError` if `port` is none of those.
 * @example
 * bridge(events, overPort(worker), { send: requested, receive: counted });
 */
export function overPort(port: Port | null, options?: PortOptions): Transport<unknown> {
  const given = Object(port) as Partial<MessagePort & NodePort & Window>;
  // A window is the one thing that is its own `window`, and a foreign one throws at most other questions.
  if (given.window === given)
    reject('port is a window, whose messages need checking.', 'Use overWindow(window, { origin }).');
  if ('scriptURL' in given) {
    reject(
      'port is a ServiceWorker, which emits no messages.',
      'Post it one port of a MessageChannel, and use the other.',
    );
  }
  const isNode = isFunction(given.on);
  if (!isFunction(given.postMessage) || !(isNode || isFunction(given.addEventListener))) {
    rejectArgument(
      'port',
      port,
      "a Worker, a MessagePort, or a worker's self or parentPort",
      'Of a SharedWorker, pass its port.',
    );
  }
  const { transfer, reconnect } = checkOptions(options);
  if (DEV) warnOfUnknownOptions(options, ['transfer', 'reconnect']);
  const adaptWebPort = isBunOrDeno() ? adaptBunOrDenoPort : adaptBrowserPort;
  return transportOver({
    target: given,
    isWindow: false,
    isWorker: 'terminate' in given,
    transfer,
    reconnect,
    post: (message, moved) => given.postMessage!(message, (moved.length > 0 ? moved : undefined) as Transferable[]),
    ...(isNode ? adaptNodePort(given as NodePort) : adaptWebPort(given as EventTarget)),
  });
}
