import { fromEvent } from 'rxjs';
import { isFunction, rejectArgument } from '../support/check.js';
import { readerFor, seal } from './protocol.js';
import type { Envelope, Transport } from './transport.js';

/** What is needed of a `BroadcastChannel`. */
type Channel = { readonly name?: string; postMessage(message: never): void };

/**
 * A transport to all tabs and workers on a `BroadcastChannel`, with no answers and no replay. Given a name, it opens
 * a channel and closes it with the bridge. A channel that is given stays open.
 */
export function overChannel(nameOrChannel: string | Channel): Transport {
  const given = nameOrChannel as string | BroadcastChannel;
  if (typeof given !== 'string' && !(isFunction(given?.postMessage) && isFunction(given.addEventListener))) {
    rejectArgument('nameOrChannel', 'a BroadcastChannel or the name of one', given);
  }
  return {
    connect(endpoint) {
      const channel = typeof given === 'string' ? new BroadcastChannel(given) : given;
      const read = readerFor(endpoint);
      const receives = new Set<unknown>(endpoint.receives);
      const listening = fromEvent<MessageEvent>(channel, 'message').subscribe(({ data }) => {
        const message = read(data);
        if (message?.kind !== 'broadcast') return;
        // All hear all, so a type that is for the others is no fault.
        const { type } = Object(message.envelope) as Partial<Envelope>;
        if (typeof type !== 'string' || receives.has(type)) void endpoint.receive(message.envelope);
      });
      const unreadable = () =>
        endpoint.report({ code: 'invalid', reason: 'a message on the channel could not be read.' });
      listening.add(fromEvent(channel, 'messageerror').subscribe(unreadable));
      if (channel !== given) listening.add(() => channel.close());
      endpoint.open();
      return {
        send: (envelope) => channel.postMessage(seal({ kind: 'broadcast', envelope })),
        close: () => listening.unsubscribe(),
      };
    },
  };
}
