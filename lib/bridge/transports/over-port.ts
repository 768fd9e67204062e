import { fromEvent } from 'rxjs';
import { checkOptions, isFunction, reject, rejectArgument } from '../../support/check.js';
import { DEV, withAdvice } from '../../support/dev.js';
import { warnOfUnknownOptions } from '../../support/unknown-options.js';
import { Liveness } from '../protocol/liveness.js';
import type { PortAdapter, PortOptions } from '../protocol/port-adapter.js';
import { transportOver } from '../protocol/port-connection.js';
import type { Transport } from '../transport.js';
import { adaptNodePort, type NodePort } from './node-port.js';
import { onMessage } from './on-message.js';

/** What a `Worker`, a worker's `self` or `parentPort`, and a `MessagePort` have in common, in a browser or in Node. */
export type Port = { postMessage(message: never): void };

function adaptBrowserPort(port: EventTarget & { start?(): void }): Pick<PortAdapter, 'listen' | 'liveness'> {
  return {
    liveness: Liveness.ifAvailable(),
    listen(events) {
      const listening = onMessage(port, ({ data }) => events.hear(data));
      // A script that throws gives an `ErrorEvent`, and its worker lives on. One that does not load gives a plain event.
      const onError = (cause: Event): void => {
        if (!('message' in cause))
          return events.gone(withAdvice("the worker's script did not load.", 'Check its URL.'), cause);
        const reason = `the worker threw before it made its bridge, for which events go on waiting: ${String(cause.message)}`;
        events.trouble({ code: 'remote', reason, cause });
      };
      // A worker's `self` would hear of its own errors.
      if (port !== globalThis) listening.add(fromEvent(port, 'error').subscribe(onError));
      port.start?.();
      return listening;
    },
  };
}

/**
 * Makes a transport to one far side, over a browser's or Node's `Worker`, a worker's `self` or `parentPort`, a `MessagePort`, or
 * a shared worker's `port`. Other messages on the port are left alone.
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
  return transportOver({
    target: given,
    isWindow: false,
    transfer,
    reconnect,
    post: (message, moved) => given.postMessage!(message, (moved.length > 0 ? moved : undefined) as Transferable[]),
    ...(isNode ? adaptNodePort(given as NodePort) : adaptBrowserPort(given as EventTarget)),
  });
}
