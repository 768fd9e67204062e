import type { Observable, Subscription } from 'rxjs';
import { engineOf } from '../delivery/engine-of.js';
import { typesOf } from '../events/selection.js';
import type { Dispatcher, EventSelection, EventType, ListenerStore } from '../index.js';
import { checkLimit, checkOptions, isFunction, reject, rejectArgument } from '../support/check.js';
import { nameOf } from '../support/text.js';
import type { BridgeError } from './bridge-error.js';
import { Crossing, type Types } from './crossing.js';
import type { Transport } from './transport.js';

/** What crosses a bridge. */
export interface BridgeOptions {
  /** The bridge is a listener of these, and carries them to the far side. */
  readonly send?: EventSelection | undefined;
  /** Only these are let in, matched by name. */
  readonly receive?: EventSelection | undefined;
  /** The place of the bridge's listener in a store with priorities. */
  readonly priority?: number | undefined;
  /** How many events may wait or be unanswered. Default: 100,000. */
  readonly maxPending?: number | undefined;
}

/** Joins a provider to listeners elsewhere. Unsubscribing closes it at once, and fails what has not arrived. */
export interface Bridge extends Subscription, Disposable {
  /** The state, at once and on each change. It completes after `'closed'`. */
  readonly status$: Observable<'connecting' | 'open' | 'closed'>;
  /** What came in and reached no listener, and other failures that belong to no dispatch. Unheard, they are logged. */
  readonly errors$: Observable<BridgeError>;
  /** Resolves when the bridge is open. It rejects if the bridge is or gets closed before. */
  whenOpen(): Promise<void>;
  /** Takes in no more, finishes what runs and what is unsent, and then closes. */
  drain(): Promise<void>;
}

function typesByName(selection: EventSelection | undefined, parameter: string): Types {
  const advice = (name: string) =>
    `The methods of ${name} cannot travel: declare an eventType for each, and bridge those.`;
  const types = new Map<string, EventType<unknown>>();
  for (const type of typesOf(selection === undefined ? [] : selection, parameter, advice)) {
    if (types.has(type.name)) {
      reject(`${parameter} has two types named ${nameOf(type)}, and a bridge knows types by name. Rename one.`);
    }
    types.set(type.name, type);
  }
  return types;
}

/**
 * Carries events between `provider` and listeners on another thread, in another tab or on another machine. To the
 * provider, the far side is one more listener. It closes with the provider, and leaves the transport's port open.
 *
 * @example
 * bridge(events, overPort(worker), { send: resizeRequested, receive: resized });
 */
export function bridge(provider: Dispatcher, transport: Transport<unknown>, options: BridgeOptions): Bridge {
  const engine = engineOf(provider);
  if (!isFunction(transport?.connect)) rejectArgument('transport', 'a transport, such as overPort(worker)', transport);
  const { send, receive, priority, maxPending = 100_000 } = checkOptions(options);
  const sends = typesByName(send, 'send');
  const receives = typesByName(receive, 'receive');
  if (sends.size + receives.size === 0) reject('this bridge would carry nothing. Give it the option send or receive.');
  if (sends.size > 0 && !isFunction((engine.source as ListenerStore).add)) {
    reject("a bridge that sends is a listener, and this provider's source is no store. Give the provider a store.");
  }
  const crossing = new Crossing(engine, sends, receives, checkLimit(maxPending, 'maxPending'));
  crossing.start(transport, priority);
  const { subscription } = crossing;
  return Object.assign(subscription, {
    status$: crossing.status$,
    errors$: crossing.errors$,
    whenOpen: () => crossing.whenOpen(),
    drain: () => crossing.drain(),
    [Symbol.dispose]: () => subscription.unsubscribe(),
  });
}
