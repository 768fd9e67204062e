import { fromEvent } from 'rxjs';
import { isFunction, rejectArgument } from '../../support/check.js';
import { readerFor, seal } from '../protocol/messages.js';
import type { Envelope, Transport } from '../transport.js';
import { onMessage } from './on-message.js';

/** What is needed of a `BroadcastChannel`. */
type Channel = { readonly name?: string; postMessage(message: never): void };

/**
 * A transport to all tabs and workers on a `BroadcastChannel`, with no acknowledgements and no replay. Given a name, it opens
 * a channel and closes it with the bridge. A channel that is given stays open.
 */
export function overChannel(nameOrChannel: string | Channel): Transport {
  const given = nameOrChannel as string | BroadcastChannel;
  if (typeof given !== 'string' && !(isFunction(given?.postMessage) && isFunction(given.addEventListener))) {
    rejectArgument('nameOrChannel', given, 'a BroadcastChannel or the name of one');
  }
  return {
    connect(endpoint) {
      const channel = typeof given === 'string' ? new BroadcastChannel(given) : given;
      const read = readerFor(endpoint);
      const receives = new Set<unknown>(endpoint.receives);
      const listening = onMessage(channel, ({ data }) => {
        const message = read(data);
        if (message?.kind !== 'broadcast') return;
        // All hear all, so a type that is for the others is no fault.
        const envelope = { ...(message.envelope as Partial<Envelope>), inTurn: false };
        if (typeof envelope.type !== 'string' || receives.has(envelope.type)) void endpoint.receive(envelope);
      });
      const unreadable = () =>
        endpoint.report({ code: 'invalid', reason: 'a message on the channel could not be read.' });
      listening.add(fromEvent(channel, 'messageerror').subscribe(unreadable));
      if (channel !== given) listening.add(() => channel.close());
      endpoint.open();
      return {
        '~isOneWay': true,
        send: (envelope) => channel.postMessage(seal({ kind: 'broadcast', envelope })),
        close: () => listening.unsubscribe(),
      };
    },
  };
}
