import { filter, fromEvent, Subscription } from 'rxjs';
import { checkOptions, isFunction, reject, rejectArgument } from '../support/check.js';
import { converseOver, type Line, type TransferOptions } from './conversation.js';
import { LifeSigns } from './life-sign.js';
import type { Transport } from './transport.js';

/** What a `Worker`, a worker's `self` or `parentPort`, and a `MessagePort` have in common, in a browser or in Node. */
type Port = { postMessage(message: never): void };

interface NodePort {
  on(type: string, listener: (value: unknown) => void): unknown;
  off(type: string, listener: (value: unknown) => void): unknown;
  readonly threadId?: number;
}

/** Node says when a thread or a port is gone, after its last messages. */
const listenInNode =
  (port: NodePort): Line['listen'] =>
  (hear, endpoint) => {
    const gone = (): void => endpoint.end('the far side ended before it answered.');
    const crashed = (error: unknown): void => endpoint.end('the worker threw, and ended before it answered.', error);
    // In a microtask, behind the answers that came last.
    const later = (end: (error: unknown) => void) => (error: unknown) => void Promise.resolve().then(() => end(error));
    const listeners = Object.entries({ message: hear, exit: later(gone), close: later(gone), error: later(crashed) });
    for (const [type, listener] of listeners) port.on(type, listener);
    if (port.threadId === -1) gone();
    return () => listeners.forEach(([type, listener]) => port.off(type, listener));
  };

const listenInBrowser =
  (port: EventTarget & { start?(): void }): Line['listen'] =>
  (hear, endpoint) => {
    const listening = new Subscription();
    // A script that throws gives an `ErrorEvent`, and its worker lives on. One that does not load gives a plain event.
    const notLoaded = fromEvent(port, 'error').pipe(filter((event) => !('message' in event)));
    listening.add(fromEvent<MessageEvent>(port, 'message').subscribe(({ data }) => hear(data)));
    listening.add(
      notLoaded.subscribe((event) => endpoint.end("the worker's script did not load. Check its URL.", event)),
    );
    port.start?.();
    return listening;
  };

/**
 * A transport with answers, over a browser's or Node's `Worker`, a worker's `self` or `parentPort`, a `MessagePort`, or
 * a shared worker's `port`. Other messages on the port are left alone.
 */
export function overPort(port: Port | null, options?: TransferOptions): Transport<unknown> {
  const given = Object(port) as Partial<MessagePort & NodePort & Window>;
  // A window is the one thing that is its own `window`, and a foreign one throws at most other questions.
  if (given.window === given)
    reject('port is a window, whose messages need checking. Use overWindow(window, { origin }).');
  const isNode = isFunction(given.on);
  if (!isFunction(given.postMessage) || !(isNode || isFunction(given.addEventListener))) {
    rejectArgument(
      'port',
      "a Worker, a MessagePort, or a worker's self or parentPort",
      port,
      'Of a SharedWorker, pass its port.',
    );
  }
  return converseOver({
    target: given,
    isWindow: false,
    transfer: checkOptions(options).transfer,
    lifeSigns: isNode ? undefined : LifeSigns.ifAvailable(),
    post: (message, transfer) => given.postMessage!(message, transfer as Transferable[]),
    listen: isNode ? listenInNode(given as NodePort) : listenInBrowser(given as EventTarget),
  });
}
